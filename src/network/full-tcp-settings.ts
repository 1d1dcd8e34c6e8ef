export interface FullTcpSettings {
  readonly segmentsPerAck: number;
  /** An ACK that is held back leaves at the next multiple of this. */
  readonly ackTickSeconds: number;
  readonly usesNagle: boolean;
  /** It does not close by itself when its peer has. */
  readonly staysHalfOpen: boolean;
}

/** Messages that follow one another at the pattern's interval. */
export interface Burst {
  /** From the start, or from the last message of the burst before, to its first message. */
  readonly gapSeconds: number;
  /** May be 0, for a silence. */
  readonly messages: number;
}

/** One run of a generator, from a `start` to its `stop`. What a script may change meanwhile is read afresh. */
export interface SourcePattern {
  /** What a UDP agent's packets are called from the start onward; undefined leaves their name alone. */
  readonly packetType: string | undefined;
  /** True if the first message leaves within `start` itself, and not from a timer. */
  readonly startsAtOnce: boolean;
  /**
   * Called at the start, and then as each burst's last message leaves, which is when ns-2 draws. `sentMessages` counts
   * over all runs. Undefined ends the run.
   */
  nextBurst(sentMessages: number): Burst | undefined;
  /** The mean time between the messages of the latest burst. */
  intervalSeconds(): number;
  /** The time to the next message, if that is not always the mean. */
  drawIntervalSeconds?(): number;
  /** The squared coefficient of variation of those times. */
  gapVariability(): number;
  messageBytes(): number;
}

export function messageSeconds(settings: { readonly messageBytes: number; readonly bitsPerSecond: number }): number {
  return (8 * settings.messageBytes) / settings.bitsPerSecond;
}

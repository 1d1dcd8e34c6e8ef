import { type Law, type PoolCoefficients, type PoolView, sawtooth } from "../../congestion-control.js";
import { KernelControl } from "./kernel-control.js";

export class LinuxReno extends KernelControl {
  inPool(_view: Readonly<PoolView>, acksPerPacket: number): PoolCoefficients {
    return sawtooth(this.countsPackets ? 1 : acksPerPacket, 0.5);
  }
}

export const LINUX_RENO: Law = { name: "reno", kernelParameters: {}, create: (settings) => new LinuxReno(settings) };

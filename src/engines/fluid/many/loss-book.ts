import type { GatePath } from "./flow-class.js";

/** Where one class's packets have been lost, by the row of the gate. Links without equations count from this. */
export class LossBook {
  /** At each gate of the present path. */
  packets: number[] = [];
  arrivedPackets = 0;
  sentAcks = 0;
  private path: GatePath | undefined = undefined;
  /** On earlier paths. ACKs are kept under the complement of the row. */
  private earlier: Map<number, number> | undefined = undefined;

  get acksPerPacket(): number {
    return this.sentAcks / this.arrivedPackets;
  }

  get isEmpty(): boolean {
    return !this.earlier && this.packets.every((packets) => packets === 0);
  }

  follow(path: GatePath): void {
    if (path === this.path) return;
    const old = this.path;
    old?.rows.forEach((row, index) => this.add(index < old.dataGates ? row : ~row, this.packets[index]));
    this.path = path;
    this.packets = path.rows.map(() => 0);
  }

  add(key: number, packets: number): void {
    if (packets > 0) (this.earlier ??= new Map()).set(key, (this.earlier.get(key) ?? 0) + packets);
  }

  copy(original: LossBook): void {
    this.packets = [...original.packets];
    this.arrivedPackets = original.arrivedPackets;
    this.sentAcks = original.sentAcks;
    this.path = original.path;
    this.earlier = original.earlier && new Map(original.earlier);
  }

  /** The share of the data lost, or of the ACKs sent, that was lost at these gates, each with its weight. */
  shareAt(weights: ReadonlyMap<number, number>, isData: boolean): number {
    let [there, dataPackets] = [0, 0];
    const count = (key: number, packets: number): void => {
      if (key >= 0) dataPackets += packets;
      if (key >= 0 === isData) there += packets * (weights.get(isData ? key : ~key) ?? 0);
    };
    const { path } = this;
    path?.rows.forEach((row, index) => count(index < path.dataGates ? row : ~row, this.packets[index]));
    for (const [key, packets] of this.earlier ?? []) count(key, packets);
    return there > 0 ? Math.min(1, there / (isData ? dataPackets : this.sentAcks)) : 0;
  }
}

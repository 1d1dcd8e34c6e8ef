import { createPacketQueue } from "../../models/queues/index.js";
import type { EngineContext } from "../../network/engine.js";
import type { Link } from "../../network/topology.js";
import type { Packet } from "./packet.js";

/** Returns the way into an agent's token bucket. It is no hop: what it lets go is passed on within the same event. */
export function createShaper(
  { clock, defaultRandom }: EngineContext,
  link: Link,
  pass: (packet: Packet) => void,
  drop: (packet: Packet) => void,
): (packet: Packet) => void {
  const wake = (): void => {
    for (let packet = bucket.dequeue(); packet; packet = bucket.dequeue()) pass(packet);
  };
  const bucket = createPacketQueue<Packet>({ link, clock, random: defaultRandom, drop, marked: () => {}, wake });
  return (packet) => {
    bucket.enqueue(packet);
    wake();
  };
}

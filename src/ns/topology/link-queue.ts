import type { Queue } from "../../network/queue.js";
import { NsObject } from "../tables/ns-object.js";
import type { LinkObject } from "./link.js";

/** A queue, as links and the simulator see it. */
export abstract class LinkQueue extends NsObject {
  /** Set just after `open`. */
  link: LinkObject | undefined = undefined;

  /** The class of the link that it stands on. */
  get linkClass(): string {
    return "SimpleLink";
  }

  get needsPackets(): boolean {
    return false;
  }

  /** Called once, when its link is made. */
  abstract open(bitsPerSecond: number, delaySeconds: number): Queue;

  /** Called at `$ns run`, after the agents' `prepare` and before the engine starts. */
  prepare(): void {}

  /** The script has changed its link's bandwidth or delay. The engine is told afterwards. */
  linkChanged(): void {}
}

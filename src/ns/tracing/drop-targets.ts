import type { DropTarget, PacketObserver } from "../../network/packet-events.js";
import { TclError } from "../../tcl/errors.js";
import { type Method, type NsClass, nsClass } from "../tables/ns-class.js";
import { NsObject } from "../tables/ns-object.js";
import { Endpoint } from "../topology/endpoint.js";
import type { LinkQueue } from "../topology/link-queue.js";
import type { LinkObject } from "../topology/link.js";
import { carryPacketsOnly } from "../topology/packets-only.js";

/** A part of a link that sees packets, and hands them to its `target`. */
export class Relay extends NsObject {
  target: NsObject | undefined = undefined;
  /** The link itself tells it of drops, so drops that are sent to it stay where they were. */
  isOnLink = false;

  observe?(...event: Parameters<PacketObserver["observe"]>): void;
}

/** Undefined for a part of the link's own chain of traces and monitors. */
export function dropTargetOf(object: NsObject, before: readonly NsObject[] = []): DropTarget | undefined {
  if (object instanceof Endpoint) return object.className === "Agent/Null" ? {} : { agent: object.agent };
  if (!(object instanceof Relay)) throw new TclError(`an object of class ${object.className} cannot be a drop target`);
  if (before.includes(object)) throw new TclError("these drop targets lead to each other");
  if (object.isOnLink) return undefined;
  const onward = (): DropTarget | undefined => object.target && dropTargetOf(object.target, [...before, object]);
  // The script may give it a target later, so that is looked up at each drop.
  return {
    get agent() {
      return onward()?.agent;
    },
    observer: {
      observe(...event) {
        object.observe?.(...event);
        onward()?.observer?.observe(...event);
      },
    },
  };
}

export const relayTarget: Method<Relay> = (relay, args) => {
  if (args.length === 0) return relay.target;
  relay.target = relay.context.expect(args[0], NsObject, "a target");
  return undefined;
};

class DropHeads {
  readonly byLink = new Map<LinkObject, Relay>();
}

/** Where a link's drops begin their way through its traces and monitors. */
export function dropHeadOf(link: LinkObject): Relay {
  const { byLink } = link.context.part(DropHeads);
  const head = byLink.get(link) ?? new Relay(link.context.objects.birth("SnoopQueue", link.serial + 1));
  head.isOnLink = true;
  byLink.set(link, head);
  return head;
}

function targetMethod(role: "dropTarget" | "earlyDropTarget"): Method<LinkQueue> {
  const given = new WeakMap<LinkQueue, NsObject>();
  return (queue, args) => {
    const { context, link } = queue;
    if (args.length === 0) return given.get(queue) ?? (role === "dropTarget" && link ? dropHeadOf(link) : undefined);
    const object = context.expect(args[0], NsObject, "a drop target");
    given.set(queue, object);
    if (!link) return context.warn("a queue's drop target counts only if it is set once the queue is on a link");
    const target = (link.link.queue[role] = dropTargetOf(object));
    // Tracers show a fluid's drops wherever a link is observed, but only real packets reach an agent.
    if (target?.observer) context.traces.observe(link.link, { observe() {} });
    const check = (): void => target?.agent && carryPacketsOnly(link);
    if (context.isRunning) check();
    else context.beforeStart.push(check);
    return undefined;
  };
}

export const DROP_TARGET_CLASSES: readonly NsClass[] = [
  nsClass<LinkObject>({ name: "SimpleLink", fields: { drophead_: dropHeadOf } }),
  nsClass<LinkQueue>({
    name: "Queue",
    methods: { "drop-target": targetMethod("dropTarget"), "early-drop-target": targetMethod("earlyDropTarget") },
  }),
];

import type { AgentCommand } from "../../network/agent-control.js";

/** The limit under FTP. A limit this high or higher stands for endless data. */
export const ENDLESS_SEQUENCE_LIMIT = 2 ** 30;

export type DataCommand = Extract<AgentCommand, { kind: "send" | "advance-to" | "advance-by" }>;

interface LimitChange {
  readonly sequenceLimit: number;
  /** `done` fires once, at the first new ACK that reaches `sequenceLimit - 1`, and again only after this. */
  readonly rearmsDone: boolean;
}

/**
 * How an application's command moves `seqno_`. Besides this, the limit rises by one when the first SYN leaves, which
 * it does as soon as the limit is positive. So the SYN counts in every absolute total but the first.
 */
export function moveSequenceLimit(
  command: DataCommand,
  sender: { readonly sequenceLimit: number; readonly highestSent: number },
  payloadBytes: number,
): LimitChange {
  const before = sender.sequenceLimit;
  if (command.kind === "send") {
    const sequenceLimit =
      command.bytes === Infinity
        ? Math.max(before, ENDLESS_SEQUENCE_LIMIT)
        : before + Math.ceil(command.bytes / payloadBytes);
    return { sequenceLimit, rearmsDone: false };
  }
  const sequenceLimit =
    command.kind === "advance-by" ? before + command.packets : Math.max(command.packets, sender.highestSent);
  return { sequenceLimit, rearmsDone: sequenceLimit > before };
}

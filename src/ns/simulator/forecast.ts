import { payloadBytesOf } from "../../network/agents.js";
import type { Demand, Forecast } from "../../network/forecast.js";
import { type Interp, TclObject, toText, type Value } from "../../tcl/index.js";
import { Procedure } from "../../tcl/procedure.js";
import { splitName } from "../../tcl/variable.js";
import { AgentObject, PacketLevel } from "../agents/agent.js";
import { ApplicationObject } from "../applications/application.js";
import { GeneratorObject } from "../applications/generator.js";
import type { NsContext } from "../context.js";
import { ScriptEvents } from "./events.js";

/** As in `_o12 start` or `$ftp(3) produce 100`. */
const ORDER = /^\s*(\S+)\s+(start|stop|send|sendmsg|produce|producemore|advance|advanceby)(?:\s+(\d+))?\s*$/;
const ENDING = /(?:^|[;\n{}["]|\bthen|\belse)\s*exit\b|(?:\$\S+|\]|_o\d+)[ \t]+(?:halt|stop|detach-agent)\b/;
const SCHEDULING = /\bat[ \t]+(\S+)[ \t]+([^;\n]*)/g;
const COMMENTS = /(?:^|;)\s*#.*/gm;
/** Where a word names a variable, and not the proc that may be called the same. */
const DECLARATIONS = /\b(?:global|instvar|variable)\b[^;\n]*|\bset\s+[\w:]+/g;
const WORDS = /\$?[\w:-]+(?:\([\w,]*\))?/g;

/** Reads the pending events, and the procs and methods that they name. It runs nothing. */
export function forecastOf(context: NsContext, interp: Interp): Forecast {
  const reader = new EventReader(interp);
  for (const { script, dueSeconds } of context.part(ScriptEvents).inTimeOrder()) {
    const text = toText(script);
    // Without these, each line is a command of its own.
    const commands = /["{[\\]/.test(text) ? [text] : text.split(/[;\n]/);
    for (const command of commands) if (!reader.readOrder(command, dueSeconds)) reader.scan(command, dueSeconds);
  }
  const { horizonSeconds, demands, namesPacketLevel } = reader;
  const hasSetLevel = context.part(PacketLevel).isSet || context.network.agents.some((agent) => agent.wantsPackets);
  return { horizonSeconds, demands, setsPacketLevel: namesPacketLevel || hasSetLevel };
}

class EventReader {
  horizonSeconds = Infinity;
  namesPacketLevel = false;
  readonly demands: Demand[] = [];
  private readonly started = new Map<TclObject, Demand>();
  /** The earliest time at which each may run. */
  private readonly scanned = new Map<Procedure, number>();

  constructor(private readonly interp: Interp) {}

  /** False unless the command starts a sender, gives it data, or stops one that an earlier event has started. */
  readOrder(command: string, seconds: number): boolean {
    const [, word, method, count] = ORDER.exec(command) ?? [];
    const object = word && this.commandNamed(word);
    if (!(object instanceof TclObject) || object.hasScriptMethod(method)) return false;
    const running = this.started.get(object);
    if (method === "stop") {
      if (running) running.toSeconds = Math.min(running.toSeconds, seconds);
      return running !== undefined;
    }
    const sender = senderOf(object.payload);
    const agent = sender?.agent;
    const source = object.payload instanceof GeneratorObject ? object.payload.application.settings : undefined;
    if (!agent || (method === "start" ? !source && !object.isA("Application/FTP") : agent.kind !== "tcp" || !count))
      return false;
    if (method === "start" && running?.toSeconds === Infinity && running.bytes === Infinity) return true;
    const bytes =
      method === "start" ? Infinity : Number(count) * (method.startsWith("send") ? 1 : payloadBytesOf(agent));
    const demand = { agent, fromSeconds: seconds, toSeconds: Infinity, bytes, source };
    this.demands.push(demand);
    this.started.set(object, demand);
    if (bytes < Infinity && sender.hasScriptMethod("done")) this.scan("done", seconds, [sender.handle as TclObject]);
    return true;
  }

  /** `objects` are those whose methods the text may call, beside the ones that it names. */
  scan(script: string, seconds: number, objects: readonly TclObject[] = []): void {
    const text = script.replace(COMMENTS, "").replace(SCHEDULING, (whole, time: string, later: string) => {
      const laterSeconds = Number(toText(this.valueOf(time) ?? "unknown"));
      if (!(laterSeconds > seconds)) return whole;
      this.scan(later, laterSeconds, objects);
      return "";
    });
    if (ENDING.test(text)) this.horizonSeconds = Math.min(this.horizonSeconds, seconds);
    this.namesPacketLevel ||= text.includes("packet_level_");
    const words = [...new Set(text.replace(DECLARATIONS, "").match(WORDS))];
    const named = words.map((word) => this.commandNamed(word));
    const callees = [...new Set([...objects, ...named.filter((command) => command instanceof TclObject)])];
    for (const body of [...named, ...callees.flatMap((object) => words.map((word) => object.findMethod(word)?.body))]) {
      if (!(body instanceof Procedure) || (this.scanned.get(body) ?? Infinity) <= seconds) continue;
      this.scanned.set(body, seconds);
      this.scan(toText(body.body), seconds, callees);
    }
  }

  private commandNamed(word: string): unknown {
    const value = this.valueOf(word);
    return typeof value === "string" ? this.interp.root.findCommand(value) : value;
  }

  /** The word itself, or the global variable that it names, unless reading that would fire a trace. */
  private valueOf(word: string): Value | undefined {
    if (!word.startsWith("$")) return word;
    const [name, key] = splitName(word.replace(/^\$(::)?/, ""));
    const variable = this.interp.globals.own(name);
    return variable?.watch ? undefined : variable?.find(name, key);
  }
}

function senderOf(payload: unknown): AgentObject | undefined {
  const sender = payload instanceof ApplicationObject ? payload.attached : payload;
  return sender instanceof AgentObject ? sender : undefined;
}

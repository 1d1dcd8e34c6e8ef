import { type Agent, payloadBytesOf } from "../../network/agents.js";
import type { Demand, Forecast } from "../../network/forecast.js";
import { type Interp, TclObject, toText } from "../../tcl/index.js";
import { Procedure } from "../../tcl/procedure.js";
import { splitName } from "../../tcl/variable.js";
import { AgentObject, PacketLevel } from "../agents/agent.js";
import { ApplicationObject } from "../applications/application.js";
import { GeneratorObject } from "../applications/generator.js";
import type { NsContext } from "../context.js";
import { ScriptEvents } from "./events.js";

/** As in `_o12 start` or `$ftp(3) produce 100`. */
const ORDER = /^\s*(\S+)\s+(start|stop|send|sendmsg|produce|producemore|advance|advanceby)(?:\s+(\d+))?\s*$/;
const ENDING = /(?:^|[;\n{["])\s*exit\b|(?:\$\S+|\]|_o\d+)[ \t]+(?:halt|stop|detach-agent)\b/;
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
  private readonly scanned = new Set<Procedure>();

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
    const agent = senderOf(object.payload);
    const source = object.payload instanceof GeneratorObject ? object.payload.application.settings : undefined;
    if (!agent || (method === "start" ? !source && !object.isA("Application/FTP") : agent.kind !== "tcp" || !count))
      return false;
    if (method === "start" && running?.toSeconds === Infinity && running.bytes === Infinity) return true;
    const bytes =
      method === "start" ? Infinity : Number(count) * (method.startsWith("send") ? 1 : payloadBytesOf(agent));
    const demand = { agent, fromSeconds: seconds, toSeconds: Infinity, bytes, source };
    this.demands.push(demand);
    this.started.set(object, demand);
    return true;
  }

  /** `objects` are those whose methods the text may call, beside the ones that it names. */
  scan(script: string, seconds: number, objects: readonly TclObject[] = []): void {
    const text = script.replace(COMMENTS, "");
    if (ENDING.test(text)) this.horizonSeconds = Math.min(this.horizonSeconds, seconds);
    this.namesPacketLevel ||= text.includes("packet_level_");
    const words = [...new Set(text.replace(DECLARATIONS, "").match(WORDS))];
    const named = words.map((word) => this.commandNamed(word));
    const callees = [...new Set([...objects, ...named.filter((command) => command instanceof TclObject)])];
    for (const body of [...named, ...callees.flatMap((object) => words.map((word) => object.findMethod(word)?.body))]) {
      if (!(body instanceof Procedure) || this.scanned.has(body)) continue;
      this.scanned.add(body);
      this.scan(toText(body.body), seconds, callees);
    }
  }

  /** Also by a global variable, unless reading that would fire a trace. */
  private commandNamed(word: string): unknown {
    if (!word.startsWith("$")) return this.interp.root.findCommand(word);
    const [name, key] = splitName(word.replace(/^\$(::)?/, ""));
    const variable = this.interp.globals.own(name);
    const value = variable?.watch ? undefined : variable?.find(name, key);
    return value instanceof TclObject || typeof value === "string" ? this.interp.objects.find(value) : undefined;
  }
}

function senderOf(payload: unknown): Agent | undefined {
  const sender = payload instanceof ApplicationObject ? payload.attached : payload;
  return sender instanceof AgentObject ? sender.agent : undefined;
}

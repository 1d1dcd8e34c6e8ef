import type { TcpSender, TcpSettings, TcpState } from "../../network/agents.js";
import { formatG } from "../../tcl/values/float-text.js";
import type { NsContext, Output } from "../context.js";
import type { Birth } from "../tables/ns-object.js";
import type { Settings } from "../tables/settings.js";
import { AgentObject } from "./agent.js";
import { writeEvent } from "./event-trace.js";
import { ControlChoice } from "./tcp-controls.js";
import { type TracedVariables, VariableTrace } from "./variable-trace.js";

/** What tells one class of sender from another. */
export interface SenderKind {
  readonly translate: (settings: Settings) => TcpSettings;
  /** ns-2 draws from the default stream each time it resets a TCP, which it does once or twice in making one. */
  readonly drawsAtBirth: number;
  readonly traced: TracedVariables;
  /** Its variables choose its congestion control, as a TCP's do. */
  readonly choosesControl?: boolean;
}

function translationOf(context: NsContext, { translate, choosesControl }: SenderKind): SenderKind["translate"] {
  return choosesControl ? context.part(ControlChoice).after(translate) : translate;
}

type WindowField = "cwndPackets" | "ssthreshPackets";

/** Any agent with congestion control. */
export class SenderObject extends AgentObject<TcpSender> {
  /** Each is set only while it is traced, as the engine then has more to do. */
  stateChanged?: (state: Readonly<TcpState>) => void;
  happened?: (event: string, state: Readonly<TcpState>) => void;
  logged?: (name: string, value: number) => void;
  /** A web generator's next step. It takes the place of the script's `done`. */
  onceDone?: () => void;
  /** By how much the script's idea of endless data falls short of the engine's. */
  endlessShortfallPackets = 0;

  private variableTrace: VariableTrace | undefined = undefined;
  /** What it was made with, which is what a script reads until `$ns run` resets it. */
  private readonly birthSettings: TcpSettings;
  private writtenEarly: Partial<TcpState> | undefined = undefined;

  constructor(
    birth: Birth,
    readonly kind: SenderKind,
  ) {
    super(birth, (start) =>
      Object.assign(start, {
        kind: "tcp" as const,
        settings: birth.settings.derive(translationOf(birth.context, kind)),
        tickPhase: 0,
      }),
    );
    this.birthSettings = this.agent.settings;
    for (let draw = 0; draw < kind.drawsAtBirth; draw++) this.drawTickPhase();
    const { events, namAll } = this.context.traces;
    if (events && kind.drawsAtBirth > 0) {
      this.context.objects.skipHandles(1);
      this.happened = (event, state) => writeEvent(this, events.output, namAll?.output, event, state);
    }
  }

  override get carriesData(): boolean {
    return true;
  }

  get state(): Readonly<TcpState> {
    if (this.context.isRunning) return this.engineState();
    const atBirth = this.context.engine.agents.tcpState({ ...this.agent, settings: this.birthSettings });
    // The deviation is kept in ticks, so it stretches with them.
    const stretch = this.agent.settings.tickSeconds / this.birthSettings.tickSeconds;
    return { ...atBirth, roundTripDeviationSeconds: atBirth.roundTripDeviationSeconds * stretch, ...this.writtenEarly };
  }

  override prepare(): void {
    this.drawTickPhase();
    this.variableTrace?.update(this.engineState());
  }

  override settingChanged(_name: string): void {
    this.adopt(this.settings.derive(translationOf(this.context, this.kind)));
  }

  /** For what a method chooses. It is kept among the settings, under a name that is no variable's. */
  setHidden(name: string, value: number): void {
    this.settings = this.settings.with(name, value);
    this.settingChanged(name);
  }

  override send(bytes: number): void {
    if (bytes < -1) return;
    this.checkCanSend();
    this.endlessShortfallPackets = 0;
    this.command({ kind: "send", bytes: bytes === -1 ? Infinity : bytes });
  }

  override advance(packets: number, isRelative = false): void {
    if (packets > 0) this.checkCanSend();
    if (this.context.isRunning) this.command({ kind: isRelative ? "advance-by" : "advance-to", packets });
  }

  done(): void {
    const { onceDone } = this;
    this.onceDone = undefined;
    if (onceDone) onceDone();
    else if (this.hasScriptMethod("done")) this.call("done");
  }

  reset(): void {
    this.drawTickPhase();
    if (this.context.isRunning) this.command({ kind: "reset" });
  }

  setWindow(field: WindowField, packets: number): void {
    if (this.context.isRunning) {
      return this.command({ kind: field === "cwndPackets" ? "set-cwnd" : "set-ssthresh", packets });
    }
    const [name, lasting] = field === "cwndPackets" ? ["cwnd_", "windowInit_"] : ["ssthresh_", "window_"];
    this.context.warn(`as in ns-2, ${name} is reset when the simulation starts; set it with at, or set ${lasting}`);
    this.writtenEarly = { ...this.writtenEarly, [field]: packets };
    this.variableTrace?.update(this.state);
  }

  override traceInto(output: Output): void {
    const { clock } = this.context;
    this.trace.output = output;
    this.logged = (name, value) => output.writeLine(`${formatG(clock.nowSeconds)} x x x x ${name} ${formatG(value)}`);
  }

  override shownInNam(name: string, output: Output): void {
    this.trace.output = output;
    this.trace.namName = name;
  }

  /** False if there is no such variable. */
  traceVariable(name: string): boolean {
    const { trace } = this;
    if (!trace.add(name, this.state)) return false;
    this.stateChanged = (state) => trace.update(state);
    this.edited();
    return true;
  }

  /** The window and threshold come from the settings at the last reset, even in a sender that has not begun. */
  protected adopt(settings: TcpSettings): void {
    if (settings === this.agent.settings) return;
    const before = this.context.isRunning ? { ...this.engineState() } : undefined;
    this.agent.tickPhase = ((this.agent.tickPhase * this.agent.settings.tickSeconds) / settings.tickSeconds) % 1;
    this.agent.settings = settings;
    this.edited();
    if (before === undefined || before.highestSent >= 0) return;
    for (const field of ["cwndPackets", "ssthreshPackets"] as const) {
      if (this.engineState()[field] !== before[field]) this.setWindow(field, before[field]);
    }
  }

  private get trace(): VariableTrace {
    return (this.variableTrace ??= new VariableTrace(this, this.kind.traced));
  }

  private engineState(): Readonly<TcpState> {
    return this.context.engine.agents.tcpState(this.agent);
  }

  private drawTickPhase(): void {
    if (this.kind.drawsAtBirth > 0) this.agent.tickPhase = this.context.defaultRandom.uniform();
  }
}

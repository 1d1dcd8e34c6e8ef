import type { TcpSettings, TcpState } from "../../network/agents.js";
import { formatF, formatG } from "../../tcl/values/float-text.js";
import type { Output } from "../context.js";
import type { Endpoint } from "../topology/endpoint.js";
import { addressOf } from "../topology/endpoint.js";

/** A variable of a sender that can be read and traced. */
export interface StateVariable {
  /** As `$tcp set` gives it. */
  read(state: Readonly<TcpState>, settings: TcpSettings): number;
  /** Set if a trace shows three decimals; gives the number that it shows. */
  inTrace?(value: number, settings: TcpSettings): number;
}

export type TracedVariables = Readonly<Record<string, StateVariable>>;

interface Watched {
  readonly name: string;
  readonly variable: StateVariable;
  value: number;
  namValue: string | undefined;
}

/** The labels of `trace_all_oneline_`, with each variable and the width of its column. */
const ONE_LINE_COLUMNS = [
  ["maxseq", "maxseq_", 4],
  ["hiack", "ack_", 4],
  ["seqno", "t_seqno_", 4],
  ["cwnd", "cwnd_", 0],
  ["ssthresh", "ssthresh_", 3],
  ["dupacks", "dupacks_", 2],
  ["rtt", "rtt_", 0],
  ["srtt", "srtt_", 0],
  ["rttvar", "rttvar_", 0],
  ["bkoff", "backoff_", 0],
] as const;

/** Writes a line whenever one of the chosen variables of a sender changes. */
export class VariableTrace {
  output: Output | undefined = undefined;
  namName: string | undefined = undefined;
  private readonly watched: Watched[] = [];

  constructor(
    private readonly sender: Endpoint & { readonly agent: { readonly settings: TcpSettings } },
    private readonly variables: TracedVariables,
  ) {}

  /** Writes its first line at once. False if there is no such variable. */
  add(name: string, state: Readonly<TcpState>): boolean {
    if (!Object.hasOwn(this.variables, name)) {
      // ns-2 takes it for a variable of the script's own.
      this.write({ name, variable: { read: () => 0 }, value: 0, namValue: undefined }, state);
      return false;
    }
    let watched = this.watched.find((other) => other.name === name);
    if (!watched)
      this.watched.push((watched = { name, variable: this.variables[name], value: 0, namValue: undefined }));
    watched.value = watched.variable.read(state, this.sender.agent.settings);
    this.write(watched, state);
    return true;
  }

  update(state: Readonly<TcpState>): void {
    for (const watched of this.watched) {
      const value = watched.variable.read(state, this.sender.agent.settings);
      if (value === watched.value) continue;
      watched.value = value;
      this.write(watched, state);
    }
  }

  private write(watched: Watched, state: Readonly<TcpState>): void {
    const { output } = this;
    if (output === undefined) return;
    const { settings, agent, context } = this.sender;
    if (settings.flag("nam_tracevar_")) return this.writeForNam(output, watched);
    const time = formatF(context.clock.nowSeconds, 5).padEnd(8);
    const ends = [addressOf(agent), agent.port, agent.destinationNode, agent.destinationPort];
    const [node, port, peerNode, peerPort] = ends.map((number) => String(number).padEnd(2));
    if (!settings.flag("trace_all_oneline_")) {
      const value = this.shown(watched.variable, state, 0);
      return output.writeLine(`${time} ${node} ${port} ${peerNode} ${peerPort} ${watched.name} ${value}`);
    }
    const columns = ONE_LINE_COLUMNS.filter(([, name]) => name in this.variables).map(
      ([label, name, width]) => `${label}: ${this.shown(this.variables[name], state, width)}`,
    );
    output.writeLine(
      `time: ${time} saddr: ${node} sport: ${port} daddr: ${peerNode} dport: ${peerPort} ${columns.join(" ")}`,
    );
  }

  private shown(variable: StateVariable, state: Readonly<TcpState>, integerWidth: number): string {
    const { settings } = this.sender.agent;
    const value = variable.read(state, settings);
    return variable.inTrace
      ? formatF(variable.inTrace(value, settings), 3).padEnd(6)
      : String(value).padEnd(integerWidth);
  }

  private writeForNam(output: Output, watched: Watched): void {
    const { agent, context } = this.sender;
    if (!context.isRunning) return;
    const value = Number.isInteger(watched.value) ? String(watched.value) : formatG(watched.value);
    const where = `-t ${context.traces.shortNowText} -s ${addressOf(agent)} -d ${agent.destinationNode}`;
    const old = watched.namValue === undefined ? "" : ` -o ${watched.namValue}`;
    output.writeLine(`f ${where} -n ${watched.name} -a ${this.namName ?? "(null)"} -v ${value}${old} -T v`);
    watched.namValue = value;
  }
}

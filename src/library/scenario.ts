import { tclWord } from "../run/tcl-word.js";

/** A node of one `Scenario`. Its id is the one in the results. */
export interface ScenarioNode {
  readonly id: number;
}

/** ns-2's variables by their own names, such as `{ window_: 100 }`. */
type Variables = Readonly<Record<string, number | boolean>>;

export interface LinkOptions {
  readonly bitsPerSecond: number;
  readonly delaySeconds: number;
  /** An ns-2 queue class without its `Queue/`. The default is `DropTail`. */
  readonly queue?: "DropTail" | "RED" | (string & {});
  readonly limitPackets?: number;
  readonly variables?: Variables;
}

export interface FlowOptions {
  readonly startSeconds?: number;
  readonly stopSeconds?: number;
  /** The flow's `flowId` in the results. Flows are numbered from 1 by default. */
  readonly flowId?: number;
}

export interface TcpOptions extends FlowOptions {
  /** The default is `Newreno`. */
  readonly variant?: "Tahoe" | "Reno" | "Newreno" | "Sack1" | "Vegas" | "Linux";
  /** The size of the transfer. Without it, the flow sends for ever. */
  readonly bytes?: number;
  readonly variables?: Variables;
}

export interface CbrOptions extends FlowOptions {
  readonly bitsPerSecond: number;
  /** The default is 1000. */
  readonly packetBytes?: number;
}

/** A network described in TypeScript. Whatever is left unsaid has ns-2's default. */
export class Scenario {
  private readonly lines = ["set ns [new Simulator]"];
  private readonly nodes = new Set<ScenarioNode>();
  private flowCount = 0;

  node(label?: string): ScenarioNode {
    const node = Object.freeze({ id: this.nodes.size });
    this.nodes.add(node);
    this.lines.push(`set node(${node.id}) [$ns node]`);
    if (label !== undefined) this.lines.push(`${this.handle(node)} label ${tclWord(label)}`);
    return node;
  }

  /** Joins two nodes in both directions. */
  link(a: ScenarioNode, b: ScenarioNode, options: LinkOptions): this {
    const { queue = "DropTail", limitPackets } = options;
    const [first, second] = [this.handle(a), this.handle(b)];
    const sizes = `${amount(options, "bitsPerSecond")} ${amount(options, "delaySeconds")}`;
    return this.add([
      `$ns duplex-link ${first} ${second} ${sizes} ${tclWord(queue)}`,
      ...[`${first} ${second}`, `${second} ${first}`].flatMap((ends) => [
        ...(limitPackets === undefined ? [] : [`$ns queue-limit ${ends} ${amount(options, "limitPackets")}`]),
        ...assignments(`[[$ns link ${ends}] queue]`, options.variables),
      ]),
    ]);
  }

  tcp(from: ScenarioNode, to: ScenarioNode, options: TcpOptions = {}): this {
    const { variant = "Newreno", bytes } = options;
    const sender = variant === "Tahoe" ? "TCP" : `TCP/${variant}`;
    const sink = variant === "Sack1" || variant === "Linux" ? "TCPSink/Sack1" : "TCPSink";
    const setUp = [...assignments("$agent", options.variables), "set source [$agent attach-app FTP]"];
    const start = bytes === undefined ? "start" : `send ${amount(options, "bytes")}`;
    return this.flow(`${tclWord(sender)} ${this.handle(from)} ${sink} ${this.handle(to)}`, setUp, start, options);
  }

  /** A stream of UDP packets at a constant rate. */
  cbr(from: ScenarioNode, to: ScenarioNode, options: CbrOptions): this {
    const packetBytes = amount({ packetBytes: options.packetBytes ?? 1000 }, "packetBytes");
    const setUp = [
      "set source [$agent attach-app Traffic/CBR]",
      `$agent set packetSize_ ${packetBytes}`,
      `$source set packetSize_ ${packetBytes}`,
      `$source set rate_ ${amount(options, "bitsPerSecond")}`,
    ];
    return this.flow(`UDP ${this.handle(from)} Null ${this.handle(to)}`, setUp, "start", options);
  }

  /** The same network as a script that ns-2 runs too. */
  toScript(durationSeconds: number): string {
    return [...this.lines, `$ns at ${amount({ durationSeconds }, "durationSeconds")} exit`, "$ns run", ""].join("\n");
  }

  private flow(ends: string, setUp: readonly string[], start: string, options: FlowOptions): this {
    const filled = {
      ...options,
      flowId: options.flowId ?? this.flowCount + 1,
      startSeconds: options.startSeconds ?? 0,
    };
    this.add([
      `set agent [$ns create-connection ${ends} ${amount(filled, "flowId")}]`,
      ...setUp,
      `$ns at ${amount(filled, "startSeconds")} "$source ${start}"`,
      ...(options.stopSeconds === undefined ? [] : [`$ns at ${amount(options, "stopSeconds")} "$source stop"`]),
    ]);
    this.flowCount++;
    return this;
  }

  private add(lines: readonly string[]): this {
    this.lines.push(...lines);
    return this;
  }

  private handle(node: ScenarioNode): string {
    if (!this.nodes.has(node)) throw new RangeError("the node does not belong to this scenario");
    return `$node(${node.id})`;
  }
}

function amount<Options>(options: Options, name: keyof Options & string): number {
  const value = options[name];
  if (typeof value === "number" && value >= 0 && value < Infinity) return value;
  throw new RangeError(`${name} must be a finite number that is not negative, but is ${String(value)}`);
}

function assignments(object: string, variables: Variables = {}): string[] {
  return Object.entries(variables).map(([name, value]) => `${object} set ${tclWord(name)} ${tclWord(String(value))}`);
}

// The classes that the models declare.
import type { Queue, QueueDeclaration, QueueSettings, QueueSurroundings } from "../../network/queue.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { toText } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import { onlyWord } from "../tables/arguments.js";
import { type Method, type NsClass, nsClass } from "../tables/ns-class.js";
import { type Birth, NsObject } from "../tables/ns-object.js";
import type { Settings } from "../tables/settings.js";
import { readInt, readReal } from "../tables/units.js";
import { live, type Variable } from "../tables/variables.js";
import { printMeanLength, QueueObject } from "./queue.js";
import { StateTrace } from "./state-trace.js";

const NO_FLOWS: ReadonlyMap<number, number> = new Map();

export function declarationOf(context: NsContext, className: string): QueueDeclaration {
  return context.options.declarations.queues.find(({ name }) => name === className) as QueueDeclaration;
}

function surroundingsOf(context: NsContext, byFlowId: ReadonlyMap<number, number>): QueueSurroundings {
  return {
    network: context.network,
    byFlowId,
    defaultsOf: (className) => context.objects.defaultsOf(className),
  };
}

export class DeclaredQueue extends QueueObject {
  byFlowId = NO_FLOWS;
  private stateTrace: StateTrace | undefined = undefined;
  private settingsAtReset: Settings | undefined = undefined;

  constructor(
    birth: Birth,
    private readonly declaration: QueueDeclaration,
  ) {
    super(birth);
  }

  override get needsPackets(): boolean {
    return this.declaration.needsPackets ?? false;
  }

  get trace(): StateTrace {
    return (this.stateTrace ??= new StateTrace(this, this.declaration.traceable ?? []));
  }

  translate(): QueueSettings {
    const { declaration, settingsAtReset } = this;
    let { settings } = this;
    if (settingsAtReset) {
      for (const name of declaration.readAtReset ?? []) settings = settings.with(name, settingsAtReset.number(name));
    }
    return declaration.settingsOf(settings, surroundingsOf(this.context, this.byFlowId));
  }

  override open(bitsPerSecond: number, delaySeconds: number): Queue {
    this.fit(bitsPerSecond, delaySeconds, false);
    return super.open(bitsPerSecond, delaySeconds);
  }

  override prepare(): void {
    const link = (this.link ?? this.outer?.link)?.link;
    if (link) this.fit(link.bitsPerSecond, link.delaySeconds, true);
    this.settingsAtReset = this.settings;
    this.stateTrace?.watch();
    super.prepare();
  }

  override settingChanged(name: string): void {
    if (!this.context.isRunning) this.settingsAtReset = undefined;
    else if (this.declaration.readAtReset?.includes(name)) {
      const owner = this.declaration.name.replace("Queue/", "");
      this.context.warn(`as in ns-2, changing ${owner}'s ${name} during the run does nothing until the queue's reset`);
    }
    super.settingChanged(name);
  }

  fit(bitsPerSecond: number, delaySeconds: number, isReset: boolean): void {
    this.settings = this.declaration.fitted?.(this.settings, bitsPerSecond, delaySeconds, isReset) ?? this.settings;
  }
}

const TRACE_METHODS: Record<string, Method<DeclaredQueue>> = {
  // In ns-2 the active queues must be told their link. Here each knows its own.
  link: (queue, args) => void queue.context.expect(onlyWord(args, "link delayLink"), NsObject, "a DelayLink"),
  attach(queue, args) {
    checkArgs(args, 1, 1, "attach channel");
    queue.trace.attach(queue.context.script.output(args[0]));
  },
  trace(queue, args) {
    checkArgs(args, 1, 2, "trace variable ?tracer?");
    queue.trace.add(toText(args[0]));
  },
};

function flowMethodOf(method: NonNullable<QueueDeclaration["flowMethod"]>): Method<DeclaredQueue> {
  return (queue, args) => {
    checkArgs(args, 2, 2, `${method.name} flowId ${method.name}`);
    const value = readReal(args[1]);
    const byFlowId = new Map(queue.byFlowId).set(readInt(args[0]), value);
    const fault = method.faultOf(value, [...byFlowId.values()]);
    if (fault) throw new TclError(`bad ${method.name} "${toText(args[1])}": ${fault}`);
    queue.byFlowId = byFlowId;
    queue.refresh();
  };
}

export function declaredClass(declaration: QueueDeclaration): NsClass {
  const { name, superclass, defaults, state = {}, traceable, setters = [], flowMethod } = declaration;
  const variables: Record<string, Variable<DeclaredQueue>> = { ...declaration.variables };
  for (const key in state) variables[key] = live(state[key], (queue) => queue.read(key));
  const methods = { ...(traceable && TRACE_METHODS) };
  if ("summarystats_" in variables) methods.printstats = printMeanLength;
  if (flowMethod) methods[flowMethod.name] = flowMethodOf(flowMethod);
  for (const setter of setters) {
    methods[setter] = (queue, args) => queue.setVariable(`${setter}_`, onlyWord(args, `${setter} value`));
  }
  const create = (birth: Birth): DeclaredQueue => new DeclaredQueue(birth, declaration);
  return nsClass({ name, superclass, create, variables, defaults, methods });
}

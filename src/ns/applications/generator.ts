import type { Application, SourceSettings } from "../../network/applications.js";
import { TclError } from "../../tcl/errors.js";
import type { AgentObject } from "../agents/agent.js";
import type { Birth } from "../tables/ns-object.js";
import type { Settings } from "../tables/settings.js";
import { ApplicationObject } from "./application.js";

export type SourceTranslation = (settings: Settings) => SourceSettings;

/** An application that makes messages on a schedule of its own. */
export class GeneratorObject extends ApplicationObject {
  readonly application: Application;
  /** Set while a start that came before `$ns run` waits for it. */
  private startsWithRun = false;

  constructor(
    birth: Birth,
    private readonly translate: SourceTranslation,
  ) {
    super(birth);
    this.application = {
      agent: undefined,
      settings: this.settings.derive(translate),
      random: this.context.defaultRandom,
    };
  }

  override settingChanged(_name: string): void {
    this.application.settings = this.settings.derive(this.translate);
    this.edited();
  }

  override attach(agent: AgentObject): void {
    super.attach(agent);
    this.application.agent = agent.carriesData ? agent.agent : undefined;
    this.edited();
  }

  override start(): void {
    super.start();
    const { agentObject, context, application } = this;
    if (!agentObject.carriesData)
      return context.warn(`as in ns-2, ${this.className} sends nothing over ${agentObject.className}`);
    checkSource(application.settings);
    agentObject.expectMessages(this.settings.number("packetSize_"));
    if (context.isRunning || application.settings.kind === "cbr") {
      agentObject.checkCanSend();
      return context.engine.agents.startApplication(application);
    }
    // The others begin with a wait, so ns-2 lets them be started early.
    this.startsWithRun = true;
    context.afterStart.push(() => (this.startsWithRun ? this.start() : undefined));
  }

  override stop(): void {
    this.startsWithRun = false;
    if (this.context.isRunning) this.context.engine.agents.stopApplication(this.application);
  }

  override destroy(): void {
    this.stop();
  }

  edited(): void {
    if (this.context.isRunning) this.context.engine.agents.applicationChanged(this.application);
  }
}

function checkSource(settings: SourceSettings): void {
  for (const [name, value] of Object.entries(settings)) {
    if (typeof value === "number" && !(value >= 0 && value < Infinity)) {
      throw new TclError(
        `a traffic source's sizes, rates and times must be finite and not negative, but ${name} is ${value}`,
      );
    }
  }
  if (settings.kind === "pareto" && settings.shape < 1) {
    throw new TclError(`a Pareto source's shape_ must be at least 1 to have a mean, but is ${settings.shape}`);
  }
}

export function generatorMaker(translate: SourceTranslation): (birth: Birth) => GeneratorObject {
  return (birth) => new GeneratorObject(birth, translate);
}

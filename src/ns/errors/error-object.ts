import { type ErrorModel, needsPackets } from "../../network/error-model.js";
import type { Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import { NsObject } from "../tables/ns-object.js";
import type { LinkObject } from "../topology/link.js";

/** The fields that `ErrorObject` fills in on every kind of model. */
type Common = "isEnabled" | "marksInsteadOfDropping" | "reportsDrops";
type Pattern<Model> = Model extends unknown ? Omit<Model, Common> : never;
export type ErrorPattern = Pattern<ErrorModel>;
type ErrorPlace = "errorsBeforeQueue" | "errorsAfterWire";

/** An error model, as a script sees it. A subclass says which packets it hits. */
export abstract class ErrorObject extends NsObject {
  /** ns-2's word. It takes any that it does not know for `pkt`. */
  unit = "pkt";
  dropTarget: Value | undefined = undefined;
  /** False once its drops go to a target of the script's own. */
  reportsDrops = true;
  private built: ErrorModel | undefined = undefined;
  private readonly links: LinkObject[] = [];

  /** The engine's record, which stays one object through all edits. */
  get model(): ErrorModel {
    return (this.built ??= this.describe());
  }

  /** The link's own drop target replaces any that was set before. */
  install(link: LinkObject, place: ErrorPlace): void {
    this.reportsDrops = true;
    this.links.push(link);
    link.link[place] = [this.model, ...link.link[place]];
    this.edited();
    if (needsPackets(this.model)) this.callForPackets();
  }

  remove(link: LinkObject): void {
    link.link.errorsBeforeQueue = link.link.errorsBeforeQueue.filter((model) => model !== this.model);
    link.edited();
  }

  override settingChanged(): void {
    this.edited();
  }

  edited(): void {
    if (this.built) Object.assign(this.built, this.describe());
    for (const link of this.links) link.edited();
  }

  protected abstract pattern(): ErrorPattern;

  /** Only the uniform model heeds `enable_`. */
  protected isEnabled(): boolean {
    return true;
  }

  protected get lengthUnit(): "packet" | "byte" | "second" {
    return this.unit === "time" ? "second" : this.countedUnit;
  }

  protected get countedUnit(): "packet" | "byte" {
    return this.unit === "byte" ? "byte" : "packet";
  }

  /** The senders that cross its links become real packets, those that are running too. */
  private callForPackets(): void {
    const { network, nodes, isRunning } = this.context;
    network.routing.hasPacketModels = true;
    if (isRunning) for (const node of nodes) for (const endpoint of node.endpoints) endpoint.edited();
  }

  private describe(): ErrorModel {
    const { reportsDrops, settings } = this;
    const marksInsteadOfDropping = settings.flag("markecn_");
    return { ...this.pattern(), isEnabled: this.isEnabled(), marksInsteadOfDropping, reportsDrops };
  }
}

export function errorModelOf(context: NsContext, handle: Value): ErrorObject {
  return context.expect(handle, ErrorObject, "an error model");
}

import { type ErrorModel, needsPackets } from "../../network/error-model.js";
import type { Value } from "../../tcl/values/value.js";
import type { NsContext } from "../context.js";
import { NsObject } from "../tables/ns-object.js";
import type { LinkObject } from "../topology/link.js";
import { carryPacketsOnly } from "../topology/packets-only.js";
import { dropHeadOf, dropTargetOf } from "../tracing/drop-targets.js";

/** The fields that `ErrorObject` fills in on every kind of model. */
type Common = "isEnabled" | "marksInsteadOfDropping" | "reportsDrops" | "dropTarget" | "delaySeconds";
type Pattern<Model> = Model extends unknown ? Omit<Model, Common> : never;
export type ErrorPattern = Pattern<ErrorModel>;
type ErrorPlace = "errorsBeforeQueue" | "errorsAfterWire";

/** An error model, as a script sees it. A subclass says which packets it hits. */
export abstract class ErrorObject extends NsObject {
  /** ns-2's word. It takes any that it does not know for `pkt`. */
  unit = "pkt";
  /** The script's own. Without one, drops go to the link's traces. */
  dropTarget: NsObject | undefined = undefined;
  /** It has no link to hand its drops to. */
  needsTarget = false;
  private built: ErrorModel | undefined = undefined;
  readonly links: LinkObject[] = [];

  /** The engine's record, which stays one object through all edits. */
  get model(): ErrorModel {
    return (this.built ??= this.describe());
  }

  /** The link's own drop target replaces any that was set before. */
  install(link: LinkObject, place: ErrorPlace): void {
    this.dropTarget = undefined;
    this.links.push(link);
    link.link[place] = [this.model, ...link.link[place]];
    this.edited();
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
    for (const link of this.links) {
      link.edited();
      if (needsPackets(this.model)) carryPacketsOnly(link);
    }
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

  private describe(): ErrorModel {
    const { settings } = this;
    const target = this.dropTarget && dropTargetOf(this.dropTarget);
    return {
      ...this.pattern(),
      isEnabled:
        this.isEnabled() &&
        !(this.needsTarget && !this.dropTarget && !settings.flag("markecn_") && !settings.flag("delay_pkt_")),
      marksInsteadOfDropping: settings.flag("markecn_"),
      delaySeconds: settings.flag("delay_pkt_") ? Math.max(0, settings.number("delay_")) : undefined,
      reportsDrops: target === undefined,
      dropTarget: target?.agent || target?.observer ? target : undefined,
    };
  }
}

export function errorModelOf(context: NsContext, handle: Value): ErrorObject {
  return context.expect(handle, ErrorObject, "an error model");
}

export function dropTargetMethod(model: ErrorObject, args: Value[]): NsObject | void {
  if (args.length === 0) return model.dropTarget ?? (model.links[0] && dropHeadOf(model.links[0]));
  model.dropTarget = model.context.expect(args[0], NsObject, "a drop target");
  return model.edited();
}

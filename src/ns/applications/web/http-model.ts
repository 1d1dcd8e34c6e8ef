import type { Generator } from "../../../network/random.js";
import type { NsContext } from "../../context.js";
import { type Draw, type PACKMIME_MODELS, startModel } from "../../random/packmime.js";

/** No larger, and a response only says that a cached copy is good. */
const MAX_CACHE_CHECK_BYTES = 275;

/** By the name in the method that replaces each, in the order in which they take their random streams. */
export const MODEL_OF_VARIABLE = {
  flow_arrive: "FlowArrive",
  req_size: "FileSize",
  rsp_size: "FileSize",
  server_delay: "ServerDelay",
  later_rsp_size: "PersistRspSize",
  prob_persistent: "Persistent",
  num_pages: "NumPages",
  prob_single_obj: "SingleObj",
  objs_per_page: "ObjsPerPage",
  time_btwn_pages: "TimeBtwnPages",
  time_btwn_objs: "TimeBtwnObjs",
} as const satisfies Record<string, keyof typeof PACKMIME_MODELS>;

export type VariableName = keyof typeof MODEL_OF_VARIABLE;

export interface Exchange {
  /** From the end of the one before. */
  readonly gapSeconds: number;
  readonly requestBytes: number;
  responseBytes: number;
}

/** What PackMime's connections ask for, and when. */
export class HttpModel {
  connectionsPerSecond = 0;
  substream = 0;
  mayPersist = false;
  /** Whether a connection's later requests, and its later responses, follow from its first. */
  readonly followsFirst = { req: true, rsp: true };
  readonly variables: Partial<Record<VariableName, Draw>> = {};
  private readonly streams: Partial<Record<VariableName, Generator>> = {};

  /** Gives a stream of its own to each variable that the script has not replaced. */
  prepare({ generators }: NsContext): void {
    for (const name of Object.keys(MODEL_OF_VARIABLE) as VariableName[]) {
      if (this.variables[name] ?? this.streams[name]) continue;
      const stream = (this.streams[name] = generators.create());
      for (let skipped = 0; skipped < this.substream; skipped++) stream.nextSubstream();
    }
  }

  draw(name: VariableName): number {
    const model = MODEL_OF_VARIABLE[name];
    const hasRate = model === "FlowArrive" || model === "FileSize";
    const values = hasRate ? [this.connectionsPerSecond, Number(name === "rsp_size")] : [];
    return (this.variables[name] ??= startModel(model, this.streams[name]!, values))();
  }

  planConnection(): Exchange[] {
    const isPersistent = this.mayPersist && this.draw("prob_persistent") !== 0;
    const pages = isPersistent ? this.objectsOfPages() : [1];
    const first = { gapSeconds: 0, requestBytes: this.bytes("req_size"), responseBytes: this.bytes("rsp_size") };
    const startsPage = pages.flatMap((objects) => Array.from({ length: objects }, (_, index) => index === 0));
    const later = startsPage.slice(1).map((isPage) => ({
      gapSeconds: this.draw(isPage ? "time_btwn_pages" : "time_btwn_objs"),
      requestBytes: this.followsFirst.req ? first.requestBytes : this.bytes("req_size"),
      responseBytes: this.followsFirst.rsp ? first.responseBytes : this.bytes("rsp_size"),
    }));
    if (this.followsFirst.rsp && first.responseBytes > MAX_CACHE_CHECK_BYTES) {
      // Each connection has a location and a spread of its own.
      this.variables.later_rsp_size = undefined;
      for (const exchange of later) exchange.responseBytes = this.bytes("later_rsp_size");
    }
    return [first, ...later];
  }

  private objectsOfPages(): number[] {
    const length = Math.ceil(this.draw("num_pages"));
    return Array.from({ length }, () =>
      length > 1 && Math.trunc(this.draw("prob_single_obj")) !== 0
        ? 1
        : Math.max(2, Math.ceil(this.draw("objs_per_page"))),
    );
  }

  private bytes(name: VariableName): number {
    return Math.max(1, Math.trunc(this.draw(name)));
  }
}

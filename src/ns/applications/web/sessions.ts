/** Sessions of pages of objects (Feldmann, Gilbert, Huang and Willinger, SIGCOMM 1999). */
import { Timer } from "../../../network/clock.js";
import type { NsContext } from "../../context.js";
import type { RandomVariableObject } from "../../random/variables.js";
import type { NodeObject } from "../../topology/node.js";

/** Pages and objects are numbered through all the pools of a run. */
export class Pages {
  lastPageId = 0;
  lastObjectId = 0;
  /** By the id of a page that is loading: what to do when one of its objects is in. */
  readonly loading = new Map<number, () => void>();
}

export interface SessionPlan {
  readonly id: number;
  readonly pageCount: number;
  readonly pageGapSeconds: RandomVariableObject;
  readonly objectsPerPage: RandomVariableObject;
  readonly objectGapSeconds: RandomVariableObject;
  readonly objectPackets: RandomVariableObject;
  pickServer(): NodeObject;
  request(objectId: number, pageId: number, server: NodeObject, packets: number): void;
  log(line: string): void;
}

export class Session {
  /** Otherwise the gap between pages runs from start to start. */
  waitsForPage = true;
  private startedPages = 0;
  private finishedPages = 0;

  constructor(
    private readonly context: NsContext,
    private readonly plan: SessionPlan,
  ) {}

  startPageIn(seconds: number): void {
    this.after(seconds, () => this.startPage());
  }

  private startPage(): void {
    const { plan } = this;
    const pages = this.context.part(Pages);
    const [server, pageId] = [plan.pickServer(), ++pages.lastPageId];
    const objectCount = Math.ceil(plan.objectsPerPage.draw());
    let missing = objectCount;
    pages.loading.set(pageId, () => {
      if (--missing === 0) this.finishPage(pageId);
    });
    const fetch = (index: number): void => {
      plan.request(++pages.lastObjectId, pageId, server, Math.ceil(plan.objectPackets.draw()));
      plan.log(`Session ${plan.id} launched page ${pageId} obj ${index}`);
      if (index + 1 < objectCount) this.after(plan.objectGapSeconds.draw(), () => fetch(index + 1));
    };
    plan.log(`Session ${plan.id} starting page ${pageId}, curpage ${this.startedPages++}`);
    if (objectCount > 0) fetch(0);
    if (!this.waitsForPage && this.startedPages < plan.pageCount) this.startPageIn(plan.pageGapSeconds.draw());
  }

  private finishPage(pageId: number): void {
    const { plan } = this;
    plan.log(`Session ${plan.id} done page ${pageId}`);
    this.context.part(Pages).loading.delete(pageId);
    if (++this.finishedPages >= plan.pageCount) plan.log(`deleted session ${plan.id}`);
    else if (this.waitsForPage) this.startPageIn(plan.pageGapSeconds.draw());
  }

  private after(seconds: number, action: () => void): void {
    this.context.clock.scheduleIn(new Timer(action), Math.max(0, seconds));
  }
}

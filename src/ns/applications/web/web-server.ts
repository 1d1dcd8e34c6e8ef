import { type Clock, Timer } from "../../../network/clock.js";
import type { Value } from "../../../tcl/index.js";
import type { NodeObject } from "../../topology/node.js";

/** What `set-server-mode` chooses. */
const AT_ONCE = 0;
const SHORTEST_FIRST = 2;

interface Job {
  readonly packets: number;
  agents: readonly Value[];
  respond(agents: readonly Value[]): void;
}

/** A page pool's server, which may take time over each response. */
export class WebServer {
  mode = AT_ONCE;
  packetsPerSecond = 1;
  /** 0 is no limit. */
  jobLimit = 0;
  /** The first is being served. */
  private readonly jobs: Job[] = [];

  constructor(
    private readonly clock: Clock,
    public node?: NodeObject,
  ) {}

  /** False if the job is turned away. */
  accept(job: Job): boolean {
    if (this.mode === AT_ONCE) job.respond(job.agents);
    else if (this.jobLimit > 0 && this.jobs.length >= this.jobLimit) return false;
    else if (this.jobs.push(job) === 1) this.serveNext();
    return true;
  }

  private serveNext(): void {
    const { jobs } = this;
    if (this.mode === SHORTEST_FIRST) {
      const shortest = jobs.reduce((best, job, at) => (job.packets < jobs[best].packets ? at : best), 0);
      // As in ns-2, the agents keep their places.
      const [first, best] = [jobs[0], jobs[shortest]];
      jobs[shortest] = { ...first, agents: best.agents };
      jobs[0] = { ...best, agents: first.agents };
    }
    const finish = (): void => {
      jobs[0].respond(jobs[0].agents);
      jobs.shift();
      if (jobs.length > 0) this.serveNext();
    };
    this.clock.scheduleIn(new Timer(finish), jobs[0].packets / this.packetsPerSecond);
  }
}

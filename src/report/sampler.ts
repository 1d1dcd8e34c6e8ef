import { SimulationError } from "../network/errors.js";
import type { Gauges } from "./gauges.js";
import { ratio } from "./sums.js";
import type { Curve, FlowSeries, LinkSeries, Series } from "./results.js";
import { withDigits } from "./units.js";

// Where each counter stands among those of one flow series, and of one link.
const [DELIVERED, SENT, LOST, WINDOW, WINDOWS, ROUND_TRIP, ROUND_TRIPS, FLOW_WIDTH] = [0, 1, 2, 3, 4, 5, 6, 7];
const [DEPARTED, CAPACITY, QUEUED, ARRIVED, DROPPED, LINK_WIDTH] = [0, 1, 2, 3, 4, 5];

const MOST_SAMPLES = 1000;
const FEWEST_SAMPLES = 50;
/** The automatic interval keeps samples times flows and links below this. */
const READINGS_BUDGET = 1_500_000;
const MOST_READINGS = 20_000_000;
/** Up to this many flows and links, sampling is so cheap that it starts fine, in case the run ends early. */
const CHEAP_WIDTH = 200;
const FINEST_INTERVAL_SECONDS = 0.001;

/** Counters are kept rather than rates, so that samples can be thinned out without loss. */
interface Sample {
  readonly seconds: number;
  readonly flows: Float64Array;
  readonly links: Float64Array;
}

interface SamplingPlan {
  /** Undefined lets the interval grow with the run, so that memory does not. */
  readonly intervalSeconds: number | undefined;
  readonly expectedSeconds: number;
  /** About how many flows and links there will be. */
  readonly width: number;
}

/** Turns the gauges into time series. Its owner calls `sample` whenever the time is `nextSeconds`. */
export class Sampler {
  private intervalSeconds: number;
  private readonly mostSamples: number;
  private samples: Sample[] = [];
  private readings = 0;
  private readonly slotOfKey = new Map<string | number, number>();
  private readonly slotOfFlow: number[] = [];
  private readonly idsOfSlot: number[][] = [];

  constructor(
    private readonly gauges: Gauges,
    { intervalSeconds, expectedSeconds, width }: SamplingPlan,
  ) {
    const affordable = Math.max(FEWEST_SAMPLES, Math.min(MOST_SAMPLES, READINGS_BUDGET / width));
    const automatic = width <= CHEAP_WIDTH ? 0 : expectedSeconds / affordable;
    this.intervalSeconds = intervalSeconds ?? roundInterval(automatic);
    this.mostSamples = intervalSeconds === undefined ? affordable : Infinity;
  }

  get nextSeconds(): number {
    return tidy((this.samples.length + 1) * this.intervalSeconds);
  }

  sample(): void {
    this.samples.push(this.read(this.nextSeconds));
    if (this.samples.length > this.mostSamples) return this.thinOut();
    this.readings += this.idsOfSlot.length + this.gauges.links().length;
    if (this.mostSamples === Infinity && this.readings > MOST_READINGS) {
      throw new SimulationError(
        `the time series would pass the limit of ${MOST_READINGS} rows; choose a longer --interval`,
      );
    }
  }

  /** The last interval ends with the run, so it may be shorter than the others. */
  series(nowSeconds: number): Series {
    const samples = [...this.samples];
    if (nowSeconds > (samples.at(-1)?.seconds ?? 0)) samples.push(this.read(nowSeconds));
    const last = samples.at(-1);
    const flows = this.idsOfSlot
      .map((ids, slot) => flowSeries(new Columns(samples, "flows", slot * FLOW_WIDTH), ids))
      .filter((_, slot) => last?.flows[slot * FLOW_WIDTH + SENT])
      .sort((a, b) => a.ids[0] - b.ids[0]);
    const links = this.gauges.links().flatMap((gauge, slot) => {
      if (!last?.links[slot * LINK_WIDTH + ARRIVED]) return [];
      return linkSeries(new Columns(samples, "links", slot * LINK_WIDTH), gauge.describe().id);
    });
    return { intervalSeconds: this.intervalSeconds, seconds: samples.map((sample) => sample.seconds), flows, links };
  }

  private thinOut(): void {
    const factor = this.intervalSeconds.toExponential().startsWith("2") ? 5 : 2;
    this.samples = this.samples.filter((_, index) => (index + 1) % factor === 0);
    this.intervalSeconds = tidy(this.intervalSeconds * factor);
  }

  private read(seconds: number): Sample {
    return { seconds, flows: this.readFlows(), links: this.readLinks() };
  }

  private readFlows(): Float64Array {
    const gauges = this.gauges.flows();
    for (const { seriesKey, description } of gauges.slice(this.slotOfFlow.length)) {
      const slot = this.slotOfKey.get(seriesKey) ?? this.idsOfSlot.push([]) - 1;
      this.slotOfKey.set(seriesKey, slot);
      this.slotOfFlow.push(slot);
      this.idsOfSlot[slot].push(description.id);
    }
    const values = new Float64Array(this.idsOfSlot.length * FLOW_WIDTH);
    gauges.forEach((gauge, index) => {
      const at = this.slotOfFlow[index] * FLOW_WIDTH;
      const totals = gauge.totals();
      values[at + DELIVERED] += totals.deliveredBytes;
      values[at + SENT] += totals.sentPackets;
      values[at + LOST] += totals.lostPackets;
      const tcp = gauge.tcpState();
      if (!tcp) return;
      values[at + WINDOW] += tcp.cwndPackets;
      values[at + WINDOWS]++;
      values[at + ROUND_TRIP] += tcp.roundTripSeconds;
      if (tcp.roundTripSeconds > 0) values[at + ROUND_TRIPS]++;
    });
    return values;
  }

  private readLinks(): Float64Array {
    const gauges = this.gauges.links();
    const values = new Float64Array(gauges.length * LINK_WIDTH);
    gauges.forEach((gauge, slot) => {
      const at = slot * LINK_WIDTH;
      const counters = gauge.counters();
      values[at + DEPARTED] = 8 * counters.departedBytes;
      values[at + CAPACITY] = gauge.capacityBits();
      values[at + QUEUED] = counters.waitingPacketSeconds;
      values[at + ARRIVED] = counters.arrivedPackets;
      values[at + DROPPED] = counters.droppedPackets;
    });
    return values;
  }
}

/** One flow's or link's counters through all samples. */
class Columns {
  constructor(
    private readonly samples: readonly Sample[],
    private readonly kind: "flows" | "links",
    private readonly offset: number,
  ) {}

  rate(counter: number, scale = 1): Curve {
    return this.samples.map(({ seconds }, index) => {
      return round((scale * this.growth(counter, index)) / (seconds - (this.samples[index - 1]?.seconds ?? 0)));
    });
  }

  share(part: number, whole: number): Curve {
    return this.samples.map((_, index) =>
      round(Math.min(1, ratio(this.growth(part, index), this.growth(whole, index)))),
    );
  }

  mean(sum: number, count: number): Curve {
    return this.samples.map((_, index) =>
      this.at(count, index) ? round(this.at(sum, index) / this.at(count, index)) : null,
    );
  }

  private growth(counter: number, index: number): number {
    return Math.max(0, this.at(counter, index) - this.at(counter, index - 1));
  }

  /** Earlier samples are shorter: they lack what did not exist yet. */
  private at(counter: number, index: number): number {
    return index < 0 ? 0 : (this.samples[index][this.kind][this.offset + counter] ?? 0);
  }
}

function flowSeries(columns: Columns, ids: number[]): FlowSeries {
  return {
    ids: ids.toSorted((a, b) => a - b),
    goodputBitsPerSecond: columns.rate(DELIVERED, 8),
    windowPackets: columns.mean(WINDOW, WINDOWS),
    roundTripSeconds: columns.mean(ROUND_TRIP, ROUND_TRIPS),
    lossRatio: columns.share(LOST, SENT),
  };
}

function linkSeries(columns: Columns, id: number): LinkSeries {
  return {
    id,
    utilisation: columns.share(DEPARTED, CAPACITY),
    queuePackets: columns.rate(QUEUED),
    lossRatio: columns.share(DROPPED, ARRIVED),
  };
}

/** The next of 1, 2 and 5 times a power of ten. */
function roundInterval(seconds: number): number {
  if (!(seconds > FINEST_INTERVAL_SECONDS)) return FINEST_INTERVAL_SECONDS;
  const decade = 10 ** Math.floor(Math.log10(seconds));
  return tidy(decade * ([1, 2, 5].find((step) => step * decade >= seconds) ?? 10));
}

/** Removes the error that arithmetic leaves on a decimal number. */
function tidy(value: number): number {
  return withDigits(value, 12);
}

/** Millionths are finer than any curve's accuracy, and keep the files short. */
function round(value: number): number {
  return value >= 1e4 ? Math.round(value) : Math.round(value * 1e6) / 1e6;
}

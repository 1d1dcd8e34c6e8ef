import type { TcpSettings } from "../../network/agents.js";
import { vegasBacklogPackets, type WindowLaw, windowLawOf, type WindowView } from "../tcp/index.js";
import { ramp } from "../queues/discipline.js";
import { blankView, type PathView } from "./class-law.js";
import { GrowthCurve } from "./growth-curve.js";

/** A window law averaged over the flows of a class, each at its own point of its own sawtooth. */
export class Sawtooth {
  /** What the mean window gains in a round trip. */
  growthPackets = NaN;
  /** The share of its window that a flow gives up at a loss event. */
  cutShare = NaN;
  /** False for a law that settles at one window, so that its flows do not stray from the mean. */
  readonly swings: boolean = true;
  /** The caller sets its window before `observe`. */
  readonly view: WindowView = blankView();

  constructor(protected readonly law: WindowLaw) {}

  observe(path: PathView): void {
    const { view } = this;
    view.roundTripSeconds = view.maxRoundTripSeconds = path.roundTripSeconds;
    view.minRoundTripSeconds = path.minRoundTripSeconds;
    this.cutShare = Math.min(1, 1 - this.law.windowAfterLoss(view) / view.windowPackets);
    this.observeGrowth(path);
  }

  protected observeGrowth(_path: PathView): void {
    this.growthPackets = this.law.growthPerRoundTrip(this.view);
  }
}

/** Curves are worked out for round trips this factor apart. */
const LOG_ROUND_TRIP_SPACING = Math.log(1.25);
const CURVES_PER_MIN_ROUND_TRIP = 1024;

/** For a law such as CUBIC, whose growth depends on the last loss. */
class RememberingSawtooth extends Sawtooth {
  private readonly curves = new Map<number, GrowthCurve>();

  protected override observeGrowth(path: PathView): void {
    const shortest = Math.round(Math.log(path.minRoundTripSeconds) / LOG_ROUND_TRIP_SPACING);
    const position = Math.log(path.roundTripSeconds) / LOG_ROUND_TRIP_SPACING;
    const below = Math.floor(position);
    const low = this.curveFor(shortest, below).moveTo(this.view.windowPackets);
    const high = this.curveFor(shortest, below + 1).moveTo(this.view.windowPackets);
    this.growthPackets = low.growthPackets + (position - below) * (high.growthPackets - low.growthPackets);
    this.cutShare = low.cutShare + (position - below) * (high.cutShare - low.cutShare);
  }

  private curveFor(shortest: number, present: number): GrowthCurve {
    const key = shortest * CURVES_PER_MIN_ROUND_TRIP + present;
    let curve = this.curves.get(key);
    if (!curve) {
      const secondsAt = (index: number): number => Math.exp(index * LOG_ROUND_TRIP_SPACING);
      curve = new GrowthCurve(this.law, secondsAt(Math.min(shortest, present)), secondsAt(present));
      this.curves.set(key, curve);
    }
    return curve;
  }
}

/** Vegas's rule, with each of its two switches spread over a packet of backlog. */
class VegasSawtooth extends Sawtooth {
  override readonly swings = false;

  constructor(private readonly settings: TcpSettings) {
    super(windowLawOf(settings));
  }

  protected override observeGrowth(): void {
    const backlogPackets = vegasBacklogPackets(this.view);
    const { vegasAlphaPackets, vegasBetaPackets } = this.settings;
    this.growthPackets = ramp(vegasAlphaPackets - backlogPackets) - ramp(backlogPackets - vegasBetaPackets);
  }
}

/** XCP's window follows the routers (Katabi, Handley and Rohrs, 2002). */
class GrantedSawtooth extends Sawtooth {
  override readonly swings = false;

  protected override observeGrowth(path: PathView): void {
    this.growthPackets = path.grantedPackets < Infinity ? path.grantedPackets : this.view.windowPackets;
  }
}

export function sawtoothOf(settings: TcpSettings): Sawtooth {
  if (settings.congestionControl === "vegas") return new VegasSawtooth(settings);
  const law = windowLawOf(settings);
  if (settings.protocol === "xcp") return new GrantedSawtooth(law);
  return law.peakAfterLoss ? new RememberingSawtooth(law) : new Sawtooth(law);
}

import type { ErrorModel, PeriodicErrors, TwoStateErrors } from "../../network/error-model.js";
import { hitThreshold, meanLossRatio, nextHitPosition } from "../errors/fluid-loss.js";
import { uniformAt } from "./draws.js";
import type { Train } from "./train.js";

/** A short run hangs on where its few losses fall, so this many packets meet ns-2's own draws. */
const FORESEEN_PACKETS = 50_000;

/** An error model's place in its pattern. It answers for a run of packets at once. */
export class ErrorPattern {
  /** Whether the run that `take` has just measured is hit. */
  isHit = false;

  /** The script's own draws, as far as they have been looked at. A step that is done again reads the same ones. */
  private readonly foreseen: number[] = [];
  private readonly foresee: (() => number) | undefined;
  private position = 0;
  private draws = 0;
  private hazardLeft = 0.5;
  /** For models that go by spells, in the model's unit. */
  private spellEnd = NaN;
  private isBadSpell = false;

  constructor(
    public model: ErrorModel,
    private readonly key: number,
  ) {
    this.hazardLeft = this.exponential();
    this.foresee = model.kind === "uniform" ? model.foreseeDraws?.() : undefined;
  }

  /** Whether it matters in which order the packets of different flows come. */
  get goesByPosition(): boolean {
    const { kind } = this.model;
    return this.isForeseeing || ((kind === "list" || kind === "periodic") && this.position < FORESEEN_PACKETS);
  }

  /** The share that it hits, if its hits are independent and may therefore be spread over a long run. */
  independentRatio(bytes: number): number {
    return this.model.kind === "uniform" && !this.isForeseeing ? meanLossRatio(this.model, bytes) : 0;
  }

  /** Takes the longest run, of at most `count` packets, that is all hit or all spared. */
  take(train: Train, firstSeconds: number, count: number): number {
    const { model } = this;
    this.isHit = false;
    if (!model.isEnabled) return count;
    if (model.kind === "two-state" || (model.kind === "periodic" && model.unit === "second")) {
      return this.takeSpell(model, train, firstSeconds, count);
    }
    const hitPosition = nextHitPosition(model, this.position, train.bytes);
    const spared = hitPosition === undefined ? this.sparedByChance(train.bytes, count) : hitPosition - this.position;
    this.isHit = spared === 0;
    const taken = this.isHit ? 1 : Math.min(spared, count);
    this.position += taken;
    return taken;
  }

  private get isForeseeing(): boolean {
    return this.foresee !== undefined && this.position < FORESEEN_PACKETS;
  }

  private sparedByChance(bytes: number, count: number): number {
    const { model, foresee, foreseen, position } = this;
    if (model.kind === "uniform" && foresee && this.isForeseeing) {
      const threshold = hitThreshold(model, bytes);
      const end = Math.min(position + count, FORESEEN_PACKETS);
      let at = position;
      while (at < end && (foreseen[at] ??= foresee()) >= threshold) at++;
      return at - position;
    }
    const hazard = -Math.log1p(-meanLossRatio(this.model, bytes));
    const spared = Math.min(count, Math.floor(this.hazardLeft / hazard));
    this.hazardLeft = spared > 0 ? this.hazardLeft - spared * hazard : this.exponential();
    return spared;
  }

  private takeSpell(model: TwoStateErrors | PeriodicErrors, train: Train, firstSeconds: number, count: number): number {
    const isTimed = model.unit === "second";
    const unitsPerPacket = isTimed ? train.gapSeconds : model.unit === "byte" ? train.bytes : 1;
    const at = isTimed ? firstSeconds : this.position;
    if (model.kind === "periodic") this.followPeriod(model, at);
    else this.followSpells(model, at);
    this.isHit = this.isBadSpell;
    const taken = Math.min(count, Math.max(1, Math.ceil((this.spellEnd - at) / unitsPerPacket) || 1));
    this.position += taken * unitsPerPacket;
    return taken;
  }

  /** A period starts at the packet that ends the one before. */
  private followPeriod(model: PeriodicErrors, at: number): void {
    if (Number.isNaN(this.spellEnd)) this.spellEnd = model.offset;
    if (this.isBadSpell && at >= this.spellEnd) {
      this.isBadSpell = false;
      this.spellEnd += model.period - model.burstLength;
    }
    if (at < this.spellEnd) return;
    this.isBadSpell = true;
    this.spellEnd = at + model.burstLength;
  }

  private followSpells({ goodLength, badLength }: TwoStateErrors, at: number): void {
    if (!(goodLength.mean() + badLength.mean() > 0)) this.spellEnd = Infinity;
    if (Number.isNaN(this.spellEnd)) this.spellEnd = goodLength.mean() * this.exponential();
    while (this.spellEnd <= at) {
      this.isBadSpell = !this.isBadSpell;
      this.spellEnd += (this.isBadSpell ? badLength : goodLength).mean() * this.exponential();
    }
  }

  private exponential(): number {
    return -Math.log(uniformAt(this.key, this.draws++));
  }
}

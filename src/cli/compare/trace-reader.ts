import { measure } from "../../report/measure.js";
import type { Measurements, Results } from "../../report/results.js";
import { Sampler } from "../../report/sampler.js";
import { TraceGauges } from "./trace-gauges.js";

/** Measures ns-2's run from what `traceObserver` sends, in the same way and at the same times as our own. */
export class TraceReader {
  private readonly gauges: TraceGauges;
  private readonly sampler: Sampler | undefined;
  private partialLine = "";

  constructor(own: Results) {
    this.gauges = new TraceGauges(own);
    const { series } = own;
    this.sampler =
      series && new Sampler(this.gauges, { intervalSeconds: series.intervalSeconds, expectedSeconds: 0, width: 0 });
  }

  read(text: string): void {
    const lines = (this.partialLine + text).split("\n");
    this.partialLine = lines.pop() ?? "";
    for (const line of lines) this.readLine(line.split(" "));
  }

  measurements(): Measurements {
    const { nowSeconds } = this.gauges;
    return { ...measure(this.gauges, nowSeconds), series: this.sampler?.series(nowSeconds) };
  }

  private readLine(fields: readonly string[]): void {
    const [kind] = fields;
    if (kind === "N") return this.gauges.noteAddress(fields[1], Number(fields[2]));
    const isPacket = fields.length >= 12 && /^[-+rd]$/.test(kind);
    if (!isPacket && kind !== "W" && kind !== "E") return;
    // Rounded as packet times are, so that a sample's own lines come before it.
    this.advanceTo(Math.round(Number(fields[1]) * 1e6) / 1e6);
    if (isPacket) this.gauges.count(fields);
    else if (kind === "W") this.gauges.noteWindow(fields[2], Number(fields[3]), Number(fields[4]));
  }

  private advanceTo(seconds: number): void {
    while (this.sampler && this.sampler.nextSeconds < seconds) {
      this.gauges.nowSeconds = this.sampler.nextSeconds;
      this.sampler.sample();
    }
    this.gauges.nowSeconds = seconds;
  }
}

/** A total whose rate is constant, or changes linearly, from one event to the next. */
export class Integral {
  rate = 0;
  slope = 0;
  private total = 0;
  private sinceSeconds = 0;

  at(timeSeconds: number): number {
    const seconds = timeSeconds - this.sinceSeconds;
    return this.total + (this.rate + (this.slope * seconds) / 2) * seconds;
  }

  rateAt(timeSeconds: number): number {
    return this.rate + this.slope * (timeSeconds - this.sinceSeconds);
  }

  setRate(nowSeconds: number, rate: number, slope = 0): void {
    this.total = this.at(nowSeconds);
    this.sinceSeconds = nowSeconds;
    this.rate = rate;
    this.slope = slope;
  }

  addRate(nowSeconds: number, rate: number, slope = 0): void {
    this.setRate(nowSeconds, this.rateAt(nowSeconds) + rate, this.slope + slope);
  }

  add(amount: number): void {
    this.total += amount;
  }
}

/** The rate of the packets seen in the last stretch of time. */
export class SlidingWindow {
  private seconds: number[] = [];
  private sizes: number[] = [];
  private oldest = 0;
  private bytes = 0;

  constructor(private readonly windowSeconds: number) {}

  add(nowSeconds: number, bytes: number): void {
    this.seconds.push(nowSeconds);
    this.sizes.push(bytes);
    this.bytes += bytes;
  }

  bitsPerSecond(nowSeconds: number): number {
    // The margin keeps a steady source, whose packet falls just on the window's edge, from counting it now and then.
    const edgeSeconds = nowSeconds - this.windowSeconds * (1 - 1e-9);
    while (this.oldest < this.seconds.length && this.seconds[this.oldest] <= edgeSeconds) {
      this.bytes -= this.sizes[this.oldest++];
    }
    if (2 * this.oldest > this.seconds.length) {
      this.seconds = this.seconds.slice(this.oldest);
      this.sizes = this.sizes.slice(this.oldest);
      this.oldest = 0;
    }
    return (8 * this.bytes) / this.windowSeconds;
  }
}

/** Returns the array, or a longer copy if it holds fewer than `length` numbers. */
export function withRoom<Numbers extends Float64Array | Int32Array>(numbers: Numbers, length: number): Numbers {
  if (length <= numbers.length) return numbers;
  const longer = new (numbers.constructor as new (length: number) => Numbers)(Math.ceil(1.5 * length));
  longer.set(numbers);
  return longer;
}

/**
 * Rows of numbers that each evaluation of the equations works out. They are kept for both ends of the last step, so
 * any of them can be read in between, or summed over time, without being part of the solver's state.
 */
export class Table {
  /** As of the latest evaluation, which may be a trial. */
  values = new Float64Array(0);
  atStart = new Float64Array(0);
  atEnd = new Float64Array(0);
  private length = 0;
  private totalAtStart = new Float64Array(0);
  private startSeconds = 0;
  private endSeconds = 0;

  constructor(private readonly rowLength: number) {}

  get rowCount(): number {
    return this.length / this.rowLength;
  }

  /** Rows are known by their first cell. This counts them from 0. */
  numberOf(row: number): number {
    return row / this.rowLength;
  }

  addRow(): number {
    const row = this.length;
    this.length += this.rowLength;
    this.values = withRoom(this.values, this.length);
    this.atStart = withRoom(this.atStart, this.length);
    this.atEnd = withRoom(this.atEnd, this.length);
    this.totalAtStart = withRoom(this.totalAtStart, this.length);
    return row;
  }

  copyRow(row: number, original: number): void {
    for (const cells of [this.values, this.atStart, this.atEnd, this.totalAtStart]) {
      cells.copyWithin(row, original, original + this.rowLength);
    }
  }

  /** Sets a cell from the last step's end on. */
  set(cell: number, value: number): void {
    this.totalAtStart[cell] = this.totalAt(cell, this.endSeconds) - value * (this.endSeconds - this.startSeconds);
    this.values[cell] = this.atStart[cell] = this.atEnd[cell] = value;
  }

  /** Sets a cell for the whole of the last step. */
  setOverStep(cell: number, value: number): void {
    this.atStart[cell] = this.atEnd[cell] = value;
  }

  /** Takes the latest evaluation as the end of a new step. */
  record(startSeconds: number, endSeconds: number): void {
    const { atStart, atEnd, totalAtStart, length } = this;
    const halfSeconds = (this.endSeconds - this.startSeconds) / 2;
    for (let cell = 0; cell < length; cell++) totalAtStart[cell] += halfSeconds * (atStart[cell] + atEnd[cell]);
    atStart.set(this.values);
    this.atStart = atEnd;
    this.atEnd = atStart;
    this.startSeconds = startSeconds;
    this.endSeconds = endSeconds;
  }

  cutAt(timeSeconds: number): void {
    if (timeSeconds >= this.endSeconds) return;
    for (let cell = 0; cell < this.length; cell++) this.atEnd[cell] = this.valueAt(cell, timeSeconds);
    this.endSeconds = timeSeconds;
  }

  /** How far a time lies from `atStart` towards `atEnd`. */
  shareAt(timeSeconds: number): number {
    return timeSeconds >= this.endSeconds
      ? 1
      : (timeSeconds - this.startSeconds) / (this.endSeconds - this.startSeconds);
  }

  valueAt(cell: number, timeSeconds: number): number {
    if (timeSeconds >= this.endSeconds) return this.atEnd[cell];
    return this.atStart[cell] + this.shareAt(timeSeconds) * (this.atEnd[cell] - this.atStart[cell]);
  }

  /** The integral over all steps so far. It stands still after the last. */
  totalAt(cell: number, timeSeconds: number): number {
    const seconds = Math.min(timeSeconds, this.endSeconds) - this.startSeconds;
    return this.totalAtStart[cell] + (seconds * (this.atStart[cell] + this.valueAt(cell, timeSeconds))) / 2;
  }
}

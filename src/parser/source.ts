/** A position as people read it: lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly lineText: string;
}

/** The text of a script file. Syntax trees hold only offsets; lines are worked out when someone asks. */
export class Source {
  private lineStarts: number[] | undefined;

  constructor(
    readonly file: string,
    readonly text: string,
  ) {}

  placeOf(offset: number): Place {
    const starts = (this.lineStarts ??= findLineStarts(this.text));
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    const end = low + 1 < starts.length ? starts[low + 1] - 1 : this.text.length;
    const lineText = this.text.slice(starts[low], end);
    return { file: this.file, line: low + 1, column: offset - starts[low] + 1, lineText };
  }
}

function findLineStarts(text: string): number[] {
  const starts = [0];
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) starts.push(at + 1);
  return starts;
}

/** A stretch of a script file, such as one command. Cheap to keep. */
export class Site {
  constructor(
    readonly source: Source,
    readonly start: number,
    readonly end: number,
  ) {}

  get place(): Place {
    return this.source.placeOf(this.start);
  }

  get text(): string {
    return this.source.text.slice(this.start, this.end);
  }
}

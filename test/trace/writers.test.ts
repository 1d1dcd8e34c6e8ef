import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { CONGESTION_MARK, EARLY_DROP, ECN_CAPABLE, ECN_ECHO, WINDOW_REDUCED } from "../../src/network/packet-events.js";
import { putInteger, putRoundedSeconds, putSeconds } from "../../src/trace/digits.js";
import { NamTraceWriter } from "../../src/trace/nam-writer.js";
import { NsTraceWriter } from "../../src/trace/ns-writer.js";

function printed(put, value) {
  const bytes = Buffer.alloc(64);
  return bytes.toString("latin1", 0, put(new DataView(bytes.buffer, bytes.byteOffset), 0, value));
}

function written(Writer, events, addresses?) {
  const buffer = Buffer.alloc(8192);
  let end = 0;
  const writer = new Writer({ buffer, reserve: () => end, commit: (at) => (end = at) }, addresses);
  for (const event of events) writer.observe(...event);
  return buffer.toString("latin1", 0, end).split("\n").slice(0, -1);
}

const packet = {
  uid: 4,
  type: "tcp",
  bytes: 40,
  flags: 0,
  flowId: 1,
  sourceNode: 0,
  sourcePort: 1,
  destinationNode: 2,
  destinationPort: 0,
  sequence: 7,
};

describe("numbers in traces", () => {
  it("prints any 32-bit integer", () => {
    fc.assert(
      fc.property(fc.oneof(fc.integer(), fc.nat(20_000)), (n) => printed(putInteger, n) === String(n)),
      { seed: 1, numRuns: 1000 },
    );
  });

  it("prints a time to 15 digits", () => {
    const seconds = fc.tuple(fc.nat(), fc.nat(9)).map(([n, scale]) => 1e-4 + n / 7 / 10 ** (scale + 3));
    fc.assert(
      fc.property(seconds, (time) => printed(putSeconds, time) === String(Number(time.toPrecision(15)))),
      { seed: 1, numRuns: 3000 },
    );
  });

  it.each([
    [0, "0"],
    [1, "1"],
    [0.00001, "1e-05"],
    [0.000032, "3.2e-05"],
    [0.0001, "0.0001"],
    [0.1213866666, "0.121387"],
    [0.9999996, "1"],
    [30900.25, "30900.25"],
  ])("rounds %d to microseconds as %s", (seconds, text) => {
    expect(printed(putRoundedSeconds, seconds)).toBe(text);
  });
});

describe("the ns trace", () => {
  it("shows a packet as it is at each event", () => {
    const marked = { ...packet, flags: CONGESTION_MARK | ECN_CAPABLE };
    const echo = { ...packet, uid: 5, sequence: -1, flags: ECN_ECHO | WINDOW_REDUCED | EARLY_DROP };
    const events = [
      ["enqueue", 0.1, 0, 1, packet],
      ["dequeue", 0.1, 0, 1, marked],
      ["receive", 0.1213866, 0, 1, marked],
      ["drop", 2, 10, 12345, echo],
    ];
    expect(written(NsTraceWriter, events)).toEqual([
      "+ 0.1 0 1 tcp 40 ------- 1 0.1 2.0 7 4",
      "- 0.1 0 1 tcp 40 ----E-N 1 0.1 2.0 7 4",
      "r 0.121387 0 1 tcp 40 ----E-N 1 0.1 2.0 7 4",
      "d 2 10 12345 tcp 40 C--A--- 1 0.1 2.0 -1 5",
    ]);
  });

  it("gives hierarchical addresses to the ends only", () => {
    expect(written(NsTraceWriter, [["enqueue", 0.1, 0, 1, packet]], ["0.0.1", "0.0.0", "1.0.1"])).toEqual([
      "+ 0.1 0 1 tcp 40 ------- 1 0.0.1.1 1.0.1.0 7 4",
    ]);
  });
});

describe("the nam trace", () => {
  it("follows a dequeue with a hop that has no sequence number", () => {
    expect(written(NamTraceWriter, [["dequeue", 0.1213866, 0, 1, packet]])).toEqual([
      "- -t 0.1213866 -s 0 -d 1 -p tcp -e 40 -c 1 -i 4 -a 1 -x {0.1 2.0 7 ------- null}",
      "h -t 0.1213866 -s 0 -d 1 -p tcp -e 40 -c 1 -i 4 -a 1 -x {0.1 2.0 -1 ------- null}",
    ]);
  });
});

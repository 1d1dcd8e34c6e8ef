import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { SteadyDemand } from "../../../src/methods/steady/demands.js";
import { solveSteadyState } from "../../../src/methods/steady/index.js";
import { createEventMethod } from "../../../src/methods/events/index.js";
import type { SteadyState } from "../../../src/network/steady-state.js";
import type { ScriptSource } from "../../../src/run/request.js";
import { runToSteadyState } from "../../../src/run/steady-run.js";
import { projectPath, runCommand, scratchFolder } from "../../support/index.js";
import { createBench, holding, PACKET_BYTES } from "../events/bench.js";

const SILENT = { stdout: { write: () => {} }, stderr: { write: () => {} } };

function settle(script: ScriptSource | string, atSeconds: number, args: string[] = []): SteadyState {
  const source = typeof script === "string" ? { name: "script.tcl", text: script } : script;
  const { steady, error } = runToSteadyState({ script: source, args }, atSeconds, SILENT);
  if (!steady) throw new Error(error);
  return steady;
}

const HELPERS = `set ns [new Simulator]
  proc udp {from to id type args} {
    set source [new Application/Traffic/$type]
    $source attach-agent [$::ns create-connection UDP $::n($from) Null $::n($to) $id]
    $source set packetSize_ 1000
    foreach {name value} $args { $source set $name $value }
    $::ns at 0 "$source start"
    return $source
  }
  proc tcp {from to id window} {
    set tcp [$::ns create-connection TCP/Newreno $::n($from) TCPSink $::n($to) $id]
    $tcp set window_ $window
    $::ns at 0 "[$tcp attach-app FTP] start"
  }
  for {set i 0} {$i < 6} {incr i} { set n($i) [$ns node] }`;

function onLink(type: string, body: string): string {
  return `${HELPERS}\n$ns duplex-link $n(0) $n(1) 10Mb 20ms ${type}\nset q [[$ns link $n(0) $n(1)] queue]\n${body}\n$ns run`;
}

describe("fixed-rate flows", () => {
  it("get 0.382 of a link each on the triangle of Jansen et al.", () => {
    const { flows, hasConverged } = settle({ path: projectPath("examples/triangle.tcl") }, 0);
    expect(hasConverged).toBe(true);
    expect(flows.map(({ goodputBitsPerSecond }) => (goodputBitsPerSecond / 1e6).toFixed(3))).toEqual([
      "0.382",
      "0.382",
      "0.382",
    ]);
  });

  it("fill an overloaded buffer, and wait behind it", () => {
    const { flows, links } = settle(onLink("DropTail", "udp 0 1 1 CBR rate_ 20Mb"), 1);
    expect(flows[0].lossRatio).toBeCloseTo(0.5, 3);
    expect(flows[0].delaySeconds).toBeCloseTo(0.02 + 50 * 0.0008, 6);
    expect(links[0].load).toBeCloseTo(2, 6);
    expect(links[0].queuePackets).toBe(49);
  });

  it("share a scheduler by weight", () => {
    const { flows } = settle(
      onLink("GPS", "$q weight 1 3; foreach id {1 2 3} rate {9Mb 9Mb 2Mb} { udp 0 1 $id CBR rate_ $rate }"),
      1,
    );
    expect(flows.map(({ goodputBitsPerSecond }) => (goodputBitsPerSecond / 1e6).toFixed(2))).toEqual([
      "6.00",
      "2.00",
      "2.00",
    ]);
  });

  it("send at their mean rates, if they are on and have not stopped", () => {
    const body = `udp 0 1 1 Exponential rate_ 4Mb burst_time_ 1 idle_time_ 3
      set chain [udp 0 1 2 MMF]; $chain rates {0 3Mb}; $chain transition 0 1 2; $chain transition 1 0 1
      $ns at 0.5 "[udp 0 1 3 CBR] stop"`;
    const { flows } = settle(onLink("DropTail", body), 1);
    expect(flows.map(({ sentBitsPerSecond }) => Math.round(sentBitsPerSecond))).toEqual([1e6, 2e6]);
  });

  it("are said not to have converged when the iterations run out", () => {
    const bench = createBench(createEventMethod);
    const links = [0, 1, 2].map(() => bench.link(100, holding(5)));
    const demands = links.map((link, i): SteadyDemand => {
      const dataShares = [{ route: { id: i, links: [link, links[(i + 1) % 3]], arrives: true }, share: 1 }];
      return {
        from: i,
        to: i,
        flowId: i,
        count: 1,
        packetBytes: PACKET_BYTES,
        packetsPerSecond: 100,
        tcp: undefined,
        dataShares,
        ackShares: [],
      };
    });
    expect(solveSteadyState(demands, 1e-6, 2).hasConverged).toBe(false);
    expect(solveSteadyState(demands, 1e-6).hasConverged).toBe(true);
  });
});

describe("TCP flows", () => {
  it("send a window in each round trip when it fits the path", () => {
    const [flow] = settle(onLink("DropTail", "tcp 0 1 1 10"), 1).flows;
    expect(flow.goodputBitsPerSecond / ((10 * 8320) / (0.04 + 0.000832 + 0.000032))).toBeCloseTo(1, 2);
  });

  it("queue what their windows hold beyond the path", () => {
    const { links } = settle(onLink("DropTail", "foreach id {1 2 3 4} { tcp 0 1 $id 20 }"), 1);
    expect(links[0].queuePackets).toBeCloseTo(80 - 0.040864 / 0.000832, 0);
  });

  it("hold PI at its target", () => {
    const { links } = settle(onLink("PI", "$q set qref_ 30; for {set i 0} {$i < 20} {incr i} { tcp 0 1 1 100 }"), 1);
    expect(links[0].queuePackets).toBeCloseTo(30, 6);
    expect(links[0].utilisation).toBeCloseTo(1, 2);
  });

  it("settle on any ring of queues, with no link over its capacity", () => {
    const node = fc.integer({ min: 0, max: 5 });
    const link = fc.record({
      type: fc.constantFrom("DropTail", "DropTail", "RED", "RED", "PI", "REM", "Vq", "SFQ", "DRR", "FQ"),
      megabits: fc.constantFrom(1, 2, 10, 10, 100),
      milliseconds: fc.integer({ min: 1, max: 50 }),
    });
    const flow = fc.record({
      from: node,
      hops: fc.integer({ min: 1, max: 5 }),
      size: fc.constantFrom(-3, -0.5, 5, 20, 1000),
    });
    const property = fc.property(
      fc.array(link, { minLength: 6, maxLength: 6 }),
      fc.array(flow, { minLength: 1, maxLength: 12, size: "max" }),
      (ring, traffic) => {
        const lines = [
          ...ring.map(
            ({ type, megabits, milliseconds }, i) =>
              `$ns duplex-link $n(${i}) $n(${(i + 1) % 6}) ${megabits}Mb ${milliseconds}ms ${type}`,
          ),
          ...traffic.map(({ from, hops, size }, id) => {
            const ends = `${from} ${(from + hops) % 6} ${id}`;
            return size < 0 ? `udp ${ends} CBR rate_ ${-size}Mb` : `tcp ${ends} ${size}`;
          }),
        ];
        const { hasConverged, links } = settle([HELPERS, ...lines, "$ns run"].join("\n"), 0);
        expect(hasConverged).toBe(true);
        for (const { load, utilisation } of links) expect(utilisation).toBeLessThanOrEqual(Math.min(1, load) + 1e-9);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe("the command", () => {
  it("prints tables and writes JSON", () => {
    const { stdout, exitCode, read } = runCommand(
      ["steady", "--at", "1", "--json", "out.json", projectPath("examples/triangle.tcl")],
      scratchFolder(),
    );
    expect(exitCode).toBe(0);
    expect(stdout).toMatch(/382 kb\/s/);
    expect(JSON.parse(read("out.json"))).toMatchObject({ format: "fluidns-steady", version: 1, hasConverged: true });
  });

  it("says so if the script ends first", () => {
    const { stderr, exitCode } = runCommand(
      ["steady", "--at", "500", projectPath("examples/triangle.tcl")],
      scratchFolder(),
    );
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(/ends before/);
  });
});

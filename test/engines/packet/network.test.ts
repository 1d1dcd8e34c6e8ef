import { describe, expect, test } from "vitest";
import { ALL_PACKETS, parseTrace, runScript, select, tryScript } from "../../support/index.js";
import { digestOf, NS_DIGESTS, scenario } from "./scenarios.js";

const { files } = scenario("tables")[1];
const withCommon = (body: string, options = ""): string =>
  `set ns [new Simulator ${options}]\nsource common.tcl\n${body}`;
const traceOf = (body: string, options = "") =>
  parseTrace(runScript(withCommon(body, options), { files }).read("out.tr"));
const hopsOf = (trace, type: string) =>
  [...new Set(select(trace, { event: "r", type }).map(({ from, to }) => `${from}>${to}`))].sort();

test.each(Object.keys(NS_DIGESTS))("%s: real packets leave ns-2's output, trace and nam file", (words) => {
  const [script, options] = scenario(words);
  expect(digestOf(runScript(script, { ...options, ...ALL_PACKETS }))).toBe(NS_DIGESTS[words]);
});

describe("fluid", () => {
  // ns-2's figures for a packet every 5 ms round a square, one side of which is down from 1 to 2 s.
  test.each([
    ["", 203, false],
    ["$ns rtproto Session", 3, true],
    ["$ns rtproto DV", 8, true],
    ["$ns rtproto LS", 3, true],
  ])("loses what ns-2 does to a failure with %j", (protocol, lost, detours) => {
    const trace = traceOf(`${protocol}
      nodes 4
      links {0 1 1Mb 10ms  1 2 1Mb 10ms  0 3 1Mb 10ms  3 2 1Mb 10ms}
      cbr 0 2 800Kb 0.6
      $ns rtmodel-at 1 down $n(1) $n(2)
      $ns rtmodel-at 2 up $n(1) $n(2)
      run-until 3`);
    const arrivals = select(trace, { event: "r", type: "cbr", to: 2 });
    expect(Math.abs(arrivals.at(-1).sequence + 1 - arrivals.length - lost)).toBeLessThanOrEqual(3);
    expect(hopsOf(trace, "cbr").includes("3>2")).toBe(detours);
  });

  test("keeps a lost SYN's timeout of 3 s through the loops that LS forms after a failure", () => {
    const body = `$ns rtproto LS
      nodes 8
      for {set i 0} {$i < 8} {incr i} { links "$i [expr {($i + 1) % 8}] 1Mb 10ms" }
      set tcp [ftp 0 4 0]
      $ns rtmodel-at 1 down $n(2) $n(3)
      $ns rtmodel-at 1.5 up $n(2) $n(3)
      $ns at 2.9 { puts [$tcp set ack_] }
      $ns at 3.1 { puts [$tcp set ack_] }
      run-until 3.2`;
    expect(runScript(withCommon(body), { files }).stdout).toBe("-1\n0\n");
  });

  test("is traced inside a LAN that it cannot fill, with ns-2's latency", () => {
    const script = withCommon(`nodes 3
      $ns make-lan "$n(0) $n(1) $n(2)" 100Mb 50ms LL Queue/DropTail Mac/802_3
      ftp 0 2 0
      run-until 1`);
    const run = runScript(script, { files });
    expect(run.statistics["packet-flows"]).toBe(0);
    const lines = select(parseTrace(run.read("out.tr")), { type: "tcp", sequence: 1 });
    expect(lines.map(({ event, from, to }) => `${event} ${from} ${to}`)).toEqual(["h 0 3", "+ 0 3", "- 0 3", "r 3 2"]);
    expect(lines[3].seconds - lines[0].seconds).toBeCloseTo(0.1 + (8 * 1054) / 100e6 + 4e-6, 5);
  });

  test("gives way to packets on a LAN that a few stations can fill", () => {
    expect(digestOf(runScript(...scenario("collisions")))).toBe(NS_DIGESTS.collisions);
  });
});

test.each([
  ["ST", ["0>1", "1>2", "2>3"], ["2>1", "3>2"]],
  ["BST", [], ["0>1", "1>2", "2>3"]],
])("%s takes a group's packets by way of the rendezvous point", (protocol, tunnelled, plain) => {
  const body = `nodes 4
    links {0 1 1Mb 1ms  1 2 1Mb 1ms  2 3 1Mb 1ms}
    set group [Node allocaddr]
    ${protocol} set RP_($group) $n(3)
    $ns mrtproto ${protocol}
    set udp [new Agent/UDP]
    $ns attach-agent $n(0) $udp
    $udp set dst_addr_ $group
    $n(1) join-group [new Agent/Null] $group
    $ns at 0.1 "$udp send 100"
    run-until 1`;
  const trace = traceOf(body, "-multicast on");
  expect([hopsOf(trace, "encap"), hopsOf(trace, "udp")]).toEqual([tunnelled, plain]);
});

test.each([
  ["$ns rtproto OSPF", 'there is no routing protocol "OSPF"'],
  ["$ns rtmodel-at 1 dwon $n(0) $n(1)", 'a link goes up or down, not "dwon"'],
  ["$ns rtmodel-at 1 down $n(0) $n(2)", "there is no link from node 0 to node 2"],
  ["$ns mrtproto DM", "mrtproto needs multicast to be on"],
  ['$ns make-lan "$n(0) $n(2)" 1Mb 1ms LL Queue/DropTail Mac/802_11', "the MAC Mac/802_11 on a LAN is not supported"],
  ['$ns make-lan "$n(0) $n(2)" 0 1ms LL Queue/DropTail Mac/802_3', "a LAN's bandwidth must be finite and above 0"],
  ["$ns lossmodel $n(0) $n(0) $n(1)", "expected an error model"],
  ["cbr 0 2 1Mb 0; run-until 1", "there is no route from node 0 to node 2"],
])("%s is refused", (line, message) => {
  const run = tryScript(withCommon(`nodes 3\nlinks {0 1 1Mb 1ms}\n${line}`), { files });
  expect([run.exitCode, run.stderr]).toEqual([1, expect.stringContaining(message)]);
});

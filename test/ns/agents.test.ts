import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { ALL_PACKETS, parseTrace, projectPath, runScript, select, tryScript } from "../support/index.js";

/** Two nodes, with `$from` and `$to` connected across them. */
const between = (sender: string, receiver: string, rest: string, seconds = 10) => `
  set ns [new Simulator]
  $ns trace-all [open out.tr w]
  set a [$ns node]
  set b [$ns node]
  $ns duplex-link $a $b 1Mb 20ms DropTail
  $ns queue-limit $a $b 10
  lassign [$ns create-connection-list ${sender} $a ${receiver} $b 1] from to
  ${rest}
  $ns at ${seconds} exit
  $ns run`;

it("shows a script what ns-2 shows it of agents and applications", () => {
  const { stdout } = runScript({ path: "fixtures/transport/methods.tcl" }, ALL_PACKETS);
  expect(stdout).toBe(readFileSync(projectPath("fixtures/transport/methods.out"), "utf8"));
});

it.each([
  ["TCP/Reno", "$from set frto_enabled_ true; $from set QOption_ 1", "QOption_, frto_enabled_"],
  ["TCP/Linux", "$to set SYN_immediate_ack_ false", "SYN_immediate_ack_"],
])("says once what a fluid %s ignores, and as packets nothing", (sender, edits, names) => {
  const script = between(sender, "TCPSink/Sack1", `${edits}; $ns at 0 "[$from attach-app FTP] start"`, 1);
  expect(runScript(script, { engine: { packets: { kind: "none" } } }).warnings).toEqual([
    expect.stringContaining(`ignores ${names};`),
  ]);
  expect(runScript(script, ALL_PACKETS).warnings).toEqual([]);
});

it("lets a detached agent send into nothing, as ns-2 does", () => {
  const rest = `set cbr [$from attach-app Traffic/CBR]; $ns at 0 "$cbr start"; $ns at 1 "$ns detach-agent $a $from"`;
  const sent = select(parseTrace(runScript(between("UDP", "Null", rest, 2), ALL_PACKETS).read("out.tr")), {
    event: "+",
  });
  expect(sent).toHaveLength(Math.ceil(1 / 0.00375));
});

it("sends a Markov source's mean rate", () => {
  const rest = `
    set source [$from attach-app Traffic/MMF]
    $source rates {0 800Kb}
    $source transition 0 1 30
    $source transition 1 0 10
    $ns at 0 "$source start"
    $ns at 99.9 {puts [$to set bytes_]}`;
  for (const options of [ALL_PACKETS, {}]) {
    const { stdout } = runScript(between("UDP", "LossMonitor", rest, 100), options);
    expect(Math.abs((8 * Number(stdout)) / 100 / 600e3 - 1)).toBeLessThan(0.04);
  }
});

it("plays a recorded trace round and round", () => {
  const recording = Buffer.alloc(16);
  [0, 300, 250_000, 700].forEach((number, index) => recording.writeUInt32BE(number, 4 * index));
  const rest = `
    set file [new Tracefile]
    $file filename frames
    set source [$from attach-app Traffic/Trace]
    $source attach-tracefile $file
    $ns at 0 "$source start"
    $ns at 9.9 {puts [$to set bytes_]}`;
  // The first draw is nearly 0, so it begins with the first record.
  expect(runScript(between("UDP", "LossMonitor", rest), { files: { frames: recording } }).stdout).toBe(
    `${300 + 39 * 1000}\n`,
  );
});

describe("a flow that moves between packets and fluid", () => {
  it.each([
    ["TCP", "TCPSink"],
    ["TCP/Newreno", "TCPSink/DelAck"],
    ["TCP/Sack1", "TCPSink/Sack1"],
    ["TCP/Vegas", "TCPSink"],
    ["TCP/Linux", "TCPSink/Sack1"],
    ["TCP/Fack", "TCPSink/Sack1"],
    ["TCP/FullTcp", "TCP/FullTcp"],
    ["TFRC", "TFRCSink"],
    ["DCCP/TCPlike", "DCCP/TCPlike"],
    ["DCCP/TFRC", "DCCP/TFRC"],
  ])("keeps the link busy with %s", (sender, receiver) => {
    const rest = `
      $to listen
      $ns at 0 "[$from attach-app FTP] start"
      foreach at {10 20 30} level {1 0 1} { $ns at $at "$from set packet_level_ $level" }`;
    const trace = parseTrace(runScript(between(sender, receiver, rest, 40)).read("out.tr"));
    for (const start of [10, 20, 30]) {
      const arrivals = select(trace, { event: "r", to: 1 }).filter(
        ({ seconds }) => seconds > start && seconds < start + 10,
      );
      const bits = 8 * arrivals.reduce((sum, { bytes }) => sum + bytes, 0);
      expect(bits / 10e6).toBeGreaterThan(0.75);
      expect(bits / 10e6).toBeLessThan(1.02);
    }
  });
});

describe("mistakes", () => {
  it.each([
    ["TCP/SackRH", "", /Agent\/TCP\/SackRH\) is not supported/],
    ["TCP", "$ns duplex-link $a [$ns node] 1Mb 1ms RED/PD", /Queue\/RED\/PD\) is not supported/],
    ["TCP/Linux", "$from set timestamps_ 1; $from select_ca lp", /lp with timestamps_ is not modelled/],
    ["TCP", "$from set windowOption_ 3", /windowOption_ 3 is not supported/],
    ["TCP", "$from set tcpTick_ 0", /tcpTick_ must be greater than 0/],
    ["TCP", "[$from attach-app FTP] start", /sends before the simulation runs/],
    ["TCP", '$ns at 1 "[new Application/FTP] start"', /has no agent/],
    ["TCP", '$ns at 1 "[new Agent/TCP] send 1"', /not attached to a node/],
    ["UDP", "$from set packetSize_ 0; $ns at 1 {$from send 10}", /packetSize_ must be at least 1/],
    ["UDP", '$ns at 1 "[$from attach-app FTP] produce 3"', /FTP needs a TCP sender/],
    ["UDP", "[$from attach-app Traffic/CBR] set interval_ 5Ms", /unknown unit/],
    ["UDP", "set p [$from attach-app Traffic/Pareto]; $p set shape_ 0.5; $p start", /shape_ must be at least 1/],
    ["UDP", "set p [$from attach-app Traffic/Pareto]; $p set rate_ -1; $p start", /not negative/],
    ["UDP", "[$from attach-app Traffic/MMF] start", /no states yet/],
    ["UDP", "set m [$from attach-app Traffic/MMF]; $m rates {0 1}; $m transition 0 2 1", /no state 2/],
  ])("stops at %s: %s", (sender, rest, message) => {
    const { exitCode, stdout, stderr } = tryScript(between(sender, "Null", rest), ALL_PACKETS);
    expect(exitCode).toBe(1);
    expect(stdout + stderr).toMatch(message);
  });

  it.each([
    ["TCP", "$from set cwnd_ 10", /cwnd_ is reset when the simulation starts/],
    ["TCP", "$from set qs_enabled_ 1", /qs_enabled_/],
    ["TCP", "$from tracevar cwnd", /"cwnd" cannot be traced/],
    ["TCP/FullTcp", '$ns at 1 "$from send 1"', /not listening/],
    ["Ping", '$ns at 1 "[$from attach-app Traffic/CBR] start"', /sends nothing over Agent\/Ping/],
  ])("warns of %s: %s", (sender, rest, message) => {
    expect(runScript(between(sender, sender, rest), ALL_PACKETS).warnings.join("\n")).toMatch(message);
  });

  it("prints ns-2's complaint about endless data over UDP, and goes on", () => {
    const { stdout } = runScript(between("UDP", "Null", '$ns at 1 "[$from attach-app FTP] start"'), ALL_PACKETS);
    expect(stdout).toBe("Error:  sendmsg() for UDP should not be -1\n");
  });
});

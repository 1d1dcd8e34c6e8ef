import { describe, expect, it } from "vitest";
import { runScript, tryScript } from "../support/index.js";

const PRELUDE = `set ns [new Simulator]; set a [$ns node]; set b [$ns node]; $ns duplex-link $a $b 1Mb 10ms RED
set tcp [new Agent/TCP]; set ftp [new Application/FTP]; set cbr [new Application/Traffic/CBR]
`;

describe("mistakes that ns-2 lets through", () => {
  it.each([
    ["$tcp set packetsize_ 500", "did you mean packetSize_?"],
    ["$tcp set windowlnit 6", "did you mean windowInit_?"],
    ["$cbr set paketSize_ 500", "did you mean packetSize_?"],
    ["Queue/RED set q_weight 0.1", "did you mean q_weight_?"],
    ["$ftp set rate_ 1Mb", "variable of another class"],
    ["$ns set queue-limit $a $b 5", 'leave out "set"'],
    ["$a set label server", 'leave out "set"'],
    ["Queue/RED thresh_ 5", '"Queue/RED set thresh_ 5"'],
    ["$ns duplex-link $a $b 1Mb 10Ms DropTail", "read as 10 s"],
    ["$ns duplex-link $a $b {1 Mb} 1ms DropTail", "read as 1 bit/s"],
    ["$cbr set packetSize_ 500Mb", "read as 500"],
    ["$cbr set random_ true", "read as 0"],
    ["$ns at stop {}", "did you mean $stop?"],
    ['$ns at 5.0"finish"', "is a space missing?"],
    ["$ns node-config -colour red", "unknown option -colour"],
    ["$ns namtrace-config out.nam; $ns namtrace-config {}", '"out.nam" is not a channel'],
    ["$ns at 1 finish; $ns use-scheduler Heap", "forgets the events"],
    ["Simulator info instbody node", "no text to patch"],
    ["Simulator set EnableMcast_ 1; $ns node", "-multicast on"],
    ["[new ErrorModel] ranvar uniform", "ranvar is ignored"],
    ["$ns trace-all stdout", "only the links made after it"],
    ["$tcp set qs_enabled_ true", "not modelled"],
    ["Agent/TCP set qs_enabled_ true", "not modelled"],
  ])("%s warns once, with its line", (line, advice) => {
    const { warnings } = runScript(`${PRELUDE}${line}\n${line}`);
    expect(warnings).toEqual([expect.stringContaining(advice)]);
    expect(warnings[0]).toContain("script.tcl:3: warning");
  });

  it.each([
    "$ftp set type_ FTP",
    "set opt 1; set alpha(1) 2; foreach ptype {a b} {}",
    "$tcp set node 3; $tcp set starts 0.5; $tcp set sess 1",
    "$cbr set rate_ 1mb; $cbr set random_ false; $cbr set packetSize_ 1000B",
    "$tcp set qs_enabled_ false",
    "$ns macType Mac/Sat/SlottedAloha; $ns use-newtrace; Mac/802_11 set dataRate_ 11Mb",
  ])("%s is silent", (line) => {
    expect(runScript(PRELUDE + line).stderr).toBe("");
  });

  it("says nothing when quiet", () => {
    expect(runScript(`${PRELUDE}$tcp set packetsize_ 500`, { isQuiet: true }).stderr).toBe("");
  });
});

describe("errors", () => {
  it.each([
    ["new Topography", "wireless simulation"],
    ["catch {create-god 3}", "wireless simulation"],
    ["$ns node-config -llType LL -adhocRouting AODV", "wireless simulation"],
    ["$ns node-config -satNodeType geo", "satellite simulation"],
    ["new Agent/SCTP", "SCTP"],
    ["Class Mine -superclass Agent/SRM/Fixed; new Mine", "reliable and layered multicast (Agent/SRM/Fixed)"],
    ["catch {$a add-target $tcp 0}", "an inner method of ns-2's Node (add-target)"],
    ["$ns trace-all out.tr; $ns simplex-link $a $b 1Mb 1ms RED", 'can not find channel named "out.tr"'],
    ["Class Topology; new Topology/net9", 'invalid command name "Topology/net9"'],
    ["[new PagePool/WebTraf] set-client 0 $a", "set-num-client allows 0"],
    ["[new PackMimeHTTP] start", "needs pairs of nodes"],
    ["$ns duplex-link $a $b 1Mb 1ms JoBS", "Queue/JoBS"],
    ["new Agent/TCP/Renno", "did you mean Agent/TCP/Reno?"],
    ["$ns attach-agent a $tcp", "did you mean $a?"],
    ["$ns attach-agent $tcp $a", "expected a node but got an object of class Agent/TCP"],
    ["$ns queue-limit $a [$ns node] 5", "no link from node 0 to node 2"],
    ["$ns at 1 $ftp start", "put the script in quotes"],
    ["$ns duplex-link $a $b 1Mb -1ms DropTail", "delay must be finite and not negative"],
    ["new Link", "making a Link with new is not supported"],
    ["[$ns link $a $b] queue-sample-timeout", "has no monitor"],
    ["$ns at 1 {nosuch}; catch {$ns run}", 'invalid command name "nosuch"'],
    ["proc again {} {$::ns at [$::ns now] again}; again; $ns run", "time never passes"],
  ])("%s stops the run at its line", (line, message) => {
    const { exitCode, stderr } = tryScript(PRELUDE + line);
    expect(exitCode).toBe(1);
    expect(stderr).toContain(message);
    expect(stderr).toContain("script.tcl:3:");
  });
});

describe("class defaults given from outside", () => {
  const window = (variable) => ({ classDefaults: [{ className: "Agent/TCP", variable, value: "7" }] });

  it("win over the script's", () => {
    const script = "Agent/TCP set window_ 50; puts [[new Agent/TCP/Reno] set window_]";
    expect(runScript(script, window("window_")).stdout).toBe("7\n");
  });

  it("must name a variable", () => {
    expect(tryScript("", window("windw_")).stderr).toContain("Agent/TCP has no variable windw_");
  });
});

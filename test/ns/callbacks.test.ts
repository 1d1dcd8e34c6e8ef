import { describe, expect, it } from "vitest";
import { ALL_PACKETS, runScript } from "../support/index.js";

const LINK = `set ns [new Simulator]; set a [$ns node]; set b [$ns node]; $ns duplex-link $a $b 10Mb 5ms DropTail
$ns at 10 exit
`;

describe.each([
  ["packets", ALL_PACKETS],
  ["fluid", { engine: { packets: { kind: "none" } } }],
])("with %s", (_, settings) => {
  const printed = (script) => runScript(`${LINK}${script}\n$ns run`, settings).stdout;

  it("done_data fires for each transfer, when its last byte is acknowledged", () => {
    const script = `set tcp [$ns create-connection-listen TCP/FullTcp $a TCP/FullTcp $b 0]
      proc ask {} {$::tcp set signal_on_empty_ true; $::tcp advance-bytes 20000}
      $tcp proc done_data {} {puts [$self set ack_]; if {[incr ::count] < 3} {$::ns after 0.5 ask}}
      $ns at 0.1 ask`;
    expect(printed(script)).toBe("20001\n40001\n60001\n");
  });

  it("log-loss fires though it is defined during the run", () => {
    const script = `lassign [$ns create-connection-list UDP $a LossMonitor $b 0] udp monitor
      set cbr [$udp attach-app Traffic/CBR]; $cbr set rate_ 20Mb
      $ns at 0 "$cbr start"
      $ns at 0.2 {$monitor proc log-loss {} {puts [format %.1f [$::ns now]]; exit}}`;
    expect(printed(script)).toBe("0.2\n");
  });

  it("an application's resume fires after each datagram", () => {
    const script = `Class Application/Echo -superclass Application
      Application/Echo instproc resume {} {puts [$::ns now]; if {[$::ns now] < 3} {$::ns after 1 "$self send 100"}}
      set echo [[$ns create-connection UDP $a Null $b 0] attach-app Echo]
      $ns at 1 "$echo start; $echo send 100"`;
    expect(printed(script)).toBe("1\n2\n3\n");
  });
});

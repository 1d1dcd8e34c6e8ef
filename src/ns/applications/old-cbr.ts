import { checkArgs } from "../../tcl/errors.js";
import { UdpObject } from "../agents/datagram.js";
import { nsClass } from "../tables/ns-class.js";
import type { Birth, NsObject } from "../tables/ns-object.js";
import { int, live, real, time } from "../tables/variables.js";
import { ApplicationObject, OLD_ENDLESS_PACKETS } from "./application.js";
import { readInterval } from "./traffic.js";

const MESSAGE_BYTES = 210;

/** A UDP agent with a generator inside. Unlike the application, it keeps its interval when the size changes. */
class OldCbrAgent extends UdpObject {
  generator: NsObject;
  intervalSeconds = 0.00375;

  constructor(birth: Birth) {
    super(birth);
    this.generator = this.context.objects.make("Application/Traffic/CBR");
    (this.generator as ApplicationObject).attach(this);
    this.settings = this.settings.with("packetSize_", MESSAGE_BYTES).with("maxpkts_", OLD_ENDLESS_PACKETS);
    this.settingChanged("packetSize_");
    const notice = "using backward compatible Agent/CBR; use Application/Traffic/CBR instead";
    this.context.script.output("stdout").writeLine(notice);
  }

  override settingChanged(name: string): void {
    super.settingChanged(name);
    if (this.generator.className !== "Application/Traffic/CBR") return;
    for (const shared of ["packetSize_", "random_", "maxpkts_"])
      this.generator.setVariable(shared, this.settings.number(shared));
    this.generator.setVariable("rate_", (this.settings.number("packetSize_") * 8) / this.intervalSeconds);
  }
}

export const OLD_CBR_CLASSES = [
  nsClass<OldCbrAgent>({
    name: "Agent/CBR",
    superclass: "Agent/UDP",
    create: (birth) => new OldCbrAgent(birth),
    variables: {
      random_: real(),
      maxpkts_: int(),
      interval_: live<OldCbrAgent>(
        time(),
        (cbr) => cbr.intervalSeconds,
        (cbr, _seconds, text) => {
          cbr.intervalSeconds = readInterval(text);
          cbr.settingChanged("interval_");
        },
      ),
    },
    defaults: { sport_: 0, dport_: 0 },
    methods: {
      start: ({ generator }) => generator.call("start"),
      stop: ({ generator }) => generator.call("stop"),
    },
  }),
  nsClass<OldCbrAgent>({
    name: "Agent/CBR/UDP",
    superclass: "Agent/CBR",
    methods: {
      "attach-traffic"(cbr, args) {
        checkArgs(args, 1, 1, "attach-traffic generator");
        const generator = cbr.context.expect(args[0], ApplicationObject, "a traffic generator");
        generator.attach(cbr);
        cbr.generator = generator;
      },
    },
  }),
];

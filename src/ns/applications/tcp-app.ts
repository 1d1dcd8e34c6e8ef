import { checkArgs, TclError } from "../../tcl/errors.js";
import type { Value } from "../../tcl/values/value.js";
import { onlyWord } from "../tables/arguments.js";
import { nsClass } from "../tables/ns-class.js";
import { readInt } from "../tables/units.js";
import { ApplicationObject, attachAgent } from "./application.js";

/** Sends messages over a two-way TCP. Each is a script, which runs when its last byte has arrived. */
class TcpAppObject extends ApplicationObject {
  peer: TcpAppObject | undefined = undefined;
  private readonly awaited: { endByte: number; script: Value }[] = [];
  private announcedBytes = 0;
  private arrivedBytes = 0;

  /** Arrivals never go to the script's `recv`. */
  protected override listen(): void {
    this.attached?.deliverTo((bytes) => this.receive(bytes));
  }

  send(bytes: number, script: Value): void {
    const { peer } = this;
    if (!peer) throw new TclError(`this ${this.className} is not connected`);
    peer.awaited.push({ endByte: (peer.announcedBytes += bytes), script });
    this.agentObject.send(bytes);
  }

  private receive(bytes: number): void {
    const { awaited } = this;
    this.arrivedBytes += bytes;
    while (awaited.length > 0 && awaited[0].endByte <= this.arrivedBytes) {
      this.context.script.evaluate(awaited.splice(0, 1)[0].script);
    }
  }
}

export const TCP_APP_CLASS = nsClass<TcpAppObject>({
  name: "Application/TcpApp",
  superclass: "Application",
  create(birth, args) {
    checkArgs(args, 1, 1, "new Application/TcpApp agent");
    const application = new TcpAppObject(birth);
    attachAgent(application, args);
    return application;
  },
  methods: {
    connect(application, args) {
      const peer = application.context.expect(onlyWord(args, "connect peer"), TcpAppObject, "an Application/TcpApp");
      application.peer = peer;
      peer.peer = application;
    },
    dst: (application) => application.peer,
    send(application, args) {
      checkArgs(args, 1, 2, "send bytes ?script?");
      const bytes = readInt(args[0]);
      if (bytes < 1) throw new TclError(`a message must have at least 1 byte, but has ${bytes}`);
      application.send(bytes, args[1] ?? "");
    },
  },
});

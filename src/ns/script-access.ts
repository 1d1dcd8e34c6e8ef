import { type Channel, type Interp, type Site, TclError, toText, type Value } from "../tcl/index.js";
import { readBytes, readScript } from "../tcl/io/script-file.js";
import type { Output, ScriptAccess } from "./context.js";

class ChannelOutput implements Output {
  constructor(readonly sink: Channel) {}

  write(text: string): void {
    if (!this.sink.isClosed) this.sink.write(text);
  }

  writeLine(text: string): void {
    this.write(`${text}\n`);
  }

  flush(): void {
    this.sink.flush();
  }
}

export class InterpAccess implements ScriptAccess {
  private readonly outputs = new WeakMap<Channel, Output>();

  constructor(private readonly interp: Interp) {}

  currentSite(): Site | undefined {
    return this.interp.currentSite;
  }

  evaluate(script: Value, scheduledAt?: Site): Value {
    try {
      return this.interp.evalGlobal(script, scheduledAt);
    } catch (error) {
      if (!scheduledAt) throw error;
      // ns-2 hands an event's error to this procedure, and a script's own may let the run go on.
      if (error instanceof TclError && !error.details.fatal && this.interp.root.commands.has("tkerror"))
        return this.interp.invoke("tkerror", [`${toText(script)}: ${error.message}`]);
      throw this.interp.traced(error, "an event", scheduledAt);
    }
  }

  output(name: Value): Output {
    const channel = this.interp.channels.writable(name);
    let output = this.outputs.get(channel);
    if (!output) this.outputs.set(channel, (output = new ChannelOutput(channel)));
    return output;
  }

  readBytes(path: string): Uint8Array {
    return readBytes(this.interp.host, path);
  }

  readFile(path: string): string {
    return readScript(this.interp.host, path);
  }
}

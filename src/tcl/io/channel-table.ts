import { TclError } from "../errors.js";
import type { Host, OpenMode, PipelineResult, Stream } from "../host.js";
import { toText, type Value } from "../values/value.js";
import { Channel } from "./channel.js";

const FIRST_FILE_NUMBER = 3;

/** The open channels of one interpreter. */
export class ChannelTable {
  private readonly open = new Map<string, Channel>();
  /** No number below this one is free. */
  private lowestFree = FIRST_FILE_NUMBER;

  constructor(host: Host) {
    this.open.set("stdin", new Channel("stdin", host.stdin, { read: true }));
    this.open.set("stdout", new Channel("stdout", host.stdout, { write: true }));
    this.open.set("stderr", new Channel("stderr", host.stderr, { write: true }));
    this.get("stdout").buffering = "line";
    this.get("stderr").buffering = "none";
  }

  add(stream: Stream, mode: OpenMode, path?: string): Channel {
    while (this.open.has(`file${this.lowestFree}`)) this.lowestFree++;
    const channel = new Channel(`file${this.lowestFree}`, stream, mode, path);
    this.open.set(channel.name, channel);
    return channel;
  }

  find(name: Value): Channel | undefined {
    return this.open.get(toText(name));
  }

  get(name: Value): Channel {
    const channel = this.find(name);
    if (channel) return channel;
    const word = toText(name);
    const hint = /^file\d+$/.test(word) ? "it has been closed" : undefined;
    throw new TclError(`can not find channel named "${word}"`, { word, hint });
  }

  /** A channel that is open for writing. It serves as a trace writer's byte sink. */
  writable(name: Value): Channel {
    const channel = this.get(name);
    channel.require("write");
    return channel;
  }

  names(): string[] {
    return [...this.open.keys()];
  }

  close(channel: Channel): PipelineResult | undefined {
    this.open.delete(channel.name);
    this.lowestFree = FIRST_FILE_NUMBER;
    return channel.close();
  }

  flushAll(): void {
    for (const channel of this.open.values()) channel.flush();
  }

  /** Closes every file and pipe and flushes the standard channels. If some fail, it goes on and throws the first error. */
  closeAll(): void {
    const failures: unknown[] = [];
    for (const channel of [...this.open.values()].reverse()) {
      try {
        if (channel.name.startsWith("std")) channel.flush();
        else this.close(channel);
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }
}

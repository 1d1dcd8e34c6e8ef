import type { RecordedSettings } from "../../network/applications.js";
import { checkArgs, TclError } from "../../tcl/errors.js";
import { nsClass } from "../tables/ns-class.js";
import { type Birth, NsObject } from "../tables/ns-object.js";
import { onlyWord } from "../tables/arguments.js";
import { GeneratorObject } from "./generator.js";

/** Two big-endian 32-bit numbers: the microseconds before a message, and its size. */
const RECORD_BYTES = 8;
const MAX_MESSAGE_BYTES = 2 ** 24;
const NOTHING: RecordedSettings = { kind: "recorded", gapsSeconds: [], sizesBytes: [] };

class Tracefile extends NsObject {
  path: string | undefined = undefined;
  private loaded: RecordedSettings | undefined = undefined;

  /** It is read when a source first needs it, and all share it. */
  get recording(): RecordedSettings {
    if (this.path === undefined)
      throw new TclError("this Tracefile has no file", { hint: "give it one with filename" });
    return (this.loaded ??= decode(this.path, this.context.script.readBytes(this.path)));
  }
}

function decode(path: string, bytes: Uint8Array): RecordedSettings {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const column = (offset: number): number[] =>
    Array.from({ length: Math.floor(bytes.length / RECORD_BYTES) }, (_, row) =>
      view.getUint32(row * RECORD_BYTES + offset),
    );
  const gapsSeconds = column(0).map((microseconds) => microseconds / 1e6);
  const sizesBytes = column(4);
  if (bytes.length % RECORD_BYTES !== 0 || sizesBytes.some((size) => size > MAX_MESSAGE_BYTES)) {
    throw new TclError(`"${path}" is not a traffic trace: it must hold pairs of big-endian 32-bit gaps and sizes`);
  }
  if (!gapsSeconds.some((seconds) => seconds > 0)) throw new TclError(`no time passes in the traffic trace "${path}"`);
  return { kind: "recorded", gapsSeconds, sizesBytes };
}

class RecordedObject extends GeneratorObject {
  file: Tracefile | undefined = undefined;

  constructor(birth: Birth) {
    super(birth, () => NOTHING);
  }

  override start(): void {
    if (!this.file) throw new TclError("this source has no Tracefile", { hint: "give it one with attach-tracefile" });
    this.application.settings = this.file.recording;
    super.start();
  }
}

export const RECORDED_CLASSES = [
  nsClass<Tracefile>({
    name: "Tracefile",
    create: (birth) => new Tracefile(birth),
    defaults: { debug_: 0 },
    methods: {
      filename(file, args) {
        file.path = onlyWord(args, "filename path");
      },
    },
  }),
  nsClass<RecordedObject>({
    name: "Application/Traffic/Trace",
    superclass: "Application/Traffic",
    create: (birth) => new RecordedObject(birth),
    methods: {
      "attach-tracefile"(source, args) {
        checkArgs(args, 1, 1, "attach-tracefile tracefile");
        source.file = source.context.expect(args[0], Tracefile, "a Tracefile");
      },
    },
  }),
];

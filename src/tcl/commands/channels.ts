import { choose, command, ensemble, type CommandFunction, type CommandTable } from "../command.js";
import { TclError, wrongArgs } from "../errors.js";
import type { OpenMode } from "../host.js";
import type { Interp } from "../interp.js";
import { ENCODINGS, type Channel } from "../io/channel.js";
import { attempt } from "../io/failures.js";
import { outputOf, PipelineBuilder } from "../io/pipeline.js";
import { matching } from "../values/glob.js";
import { list, toList } from "../values/list.js";
import { toInt } from "../values/numbers.js";
import { toText, type Value } from "../values/value.js";
import { expandHome } from "./paths.js";

const LETTER_MODES: Readonly<Record<string, OpenMode>> = {
  r: { read: true },
  w: { write: true, create: true, truncate: true },
  a: { write: true, create: true, append: true },
};
const FLAG_MODES: Readonly<Record<string, OpenMode>> = {
  RDONLY: { read: true },
  WRONLY: { write: true },
  RDWR: { read: true, write: true },
  APPEND: { append: true },
  BINARY: {},
  CREAT: { create: true },
  EXCL: { exclusive: true },
  NOCTTY: {},
  NONBLOCK: {},
  TRUNC: { truncate: true },
};

function parseMode(access: string): OpenMode {
  if (/^[rwa](?:\+?b?|b\+)$/.test(access)) {
    return { ...LETTER_MODES[access[0]], ...(access.includes("+") && FLAG_MODES.RDWR) };
  }
  if (!/^[A-Z]/.test(access)) throw new TclError(`illegal access mode "${access}"`, { word: access });
  const flags = toList(access).map((flag) => FLAG_MODES[choose(flag, Object.keys(FLAG_MODES), "access mode")]);
  return Object.assign({}, ...flags) as OpenMode;
}

function openPipe(interp: Interp, words: string, mode: OpenMode): Channel {
  const builder = new PipelineBuilder(interp, toList(words).map(toText));
  const connection = builder.launch(interp.host.stdout, "capture", (programs, pipeline) =>
    programs.connect(pipeline, mode),
  );
  const channel = interp.channels.add(connection?.stream ?? { read: () => 0, write() {} }, mode, `|${words}`);
  channel.connection = connection;
  return channel;
}

function openFile(interp: Interp, path: string, mode: OpenMode): Channel {
  const { channels, host } = interp;
  // The script may be about to read what it has written through another channel.
  if (mode.read) channels.flushAll();
  if (!mode.read && (path === "/dev/stdout" || path === "/dev/stderr")) {
    const standard = path === "/dev/stdout" ? host.stdout : host.stderr;
    return channels.add({ write: standard.write?.bind(standard) }, mode, path);
  }
  const stream = attempt(`couldn't open "${path}"`, () => host.files.open(expandHome(interp, path), mode));
  return channels.add(stream, mode, path);
}

function open([pathWord, accessWord = "r", permissions = 0o666]: Value[], interp: Interp): Value {
  const [path, access] = [toText(pathWord), toText(accessWord)];
  const isBinary = /b|BINARY/.test(access);
  const mode = {
    ...parseMode(access),
    permissions: toInt(permissions),
    isCompressed: path.endsWith(".gz") && !isBinary,
  };
  const channel = path.startsWith("|") ? openPipe(interp, path.slice(1), mode) : openFile(interp, path, mode);
  if (isBinary) setTranslation(channel, "binary");
  return channel.name;
}

function puts(args: Value[], { channels }: Interp): void {
  const addsNewline = args.length === 1 || toText(args[0]) !== "-nonewline";
  const isOldForm = args.length === 3 && addsNewline;
  if (isOldForm && toText(args.pop()!) !== "nonewline") throw wrongArgs("puts ?-nonewline? ?channelId? string");
  const text = toText(args.at(-1)!);
  const channel = channels.get(args.length > (addsNewline ? 1 : 2) ? args.at(-2)! : "stdout");
  channel.write(addsNewline && !isOldForm ? `${text}\n` : text);
}

/** A prompt must be seen before the answer is awaited. */
function readable({ channels }: Interp, name: Value): Channel {
  if (toText(name) === "stdin") channels.find("stdout")?.flush();
  return channels.get(name);
}

function gets([name, variable]: Value[], interp: Interp): Value {
  const line = readable(interp, name).readLine();
  if (variable === undefined) return line ?? "";
  interp.frame.set(toText(variable), line ?? "");
  return line?.length ?? -1;
}

function read(args: Value[], interp: Interp): Value {
  if (args.length === 2 && toText(args[0]) === "-nonewline") return readable(interp, args[1]).read().replace(/\n$/, "");
  const count = args.length === 2 ? toInt(args[1]) : undefined;
  if (count !== undefined && count < 0) throw new TclError(`expected non-negative integer but got "${count}"`);
  return readable(interp, args[0]).read(count);
}

function setTranslation(channel: Channel, value: Value): void {
  const names = ["auto", "binary", "cr", "crlf", "lf", "platform"] as const;
  const [input, output = input] = toList(value).map((mode) => choose(mode, names, "value for -translation"));
  if (input === "binary" || output === "binary") channel.encoding = "binary";
  channel.inputTranslation = input === "binary" || input === "platform" ? "lf" : input;
  channel.outputTranslation = output === "cr" || output === "crlf" ? output : "lf";
}

interface Setting {
  get(channel: Channel): Value;
  /** Missing if the setting changes nothing that a script can see. */
  set?(channel: Channel, value: Value): void;
}

const SETTINGS: Readonly<Record<string, Setting>> = {
  "-blocking": { get: () => 1 },
  "-buffering": {
    get: (channel) => channel.buffering,
    set: (channel, value) => void (channel.buffering = choose(value, ["full", "line", "none"], "value for -buffering")),
  },
  "-buffersize": { get: () => 4096 },
  "-encoding": {
    get: (channel) => channel.encoding,
    set: (channel, value) => void (channel.encoding = choose(value, ENCODINGS, "encoding")),
  },
  "-eofchar": { get: () => "" },
  "-translation": {
    get: ({ mode, inputTranslation, outputTranslation }) =>
      list([...(mode.read ? [inputTranslation] : []), ...(mode.write ? [outputTranslation] : [])]),
    set: setTranslation,
  },
};

function configure([name, ...args]: Value[], { channels }: Interp): Value | void {
  const channel = channels.get(name);
  const settingOf = (option: Value): Setting => SETTINGS[choose(option, Object.keys(SETTINGS))];
  if (args.length === 0)
    return list(Object.entries(SETTINGS).flatMap(([option, setting]) => [option, setting.get(channel)]));
  if (args.length === 1) return settingOf(args[0]).get(channel);
  if (args.length % 2 === 1) throw wrongArgs("fconfigure channelId ?-option value ...?");
  for (let at = 0; at < args.length; at += 2) settingOf(args[at]).set?.(channel, args[at + 1]);
}

function copy([from, to, option, size]: Value[], { channels }: Interp): Value {
  if (option !== undefined) choose(option, ["-size"]);
  const text = channels.get(from).read(size === undefined || toInt(size) < 0 ? undefined : toInt(size));
  channels.get(to).write(text);
  return text.length;
}

function onChannel(name: string, run: (channel: Channel, interp: Interp) => Value | void): CommandFunction {
  return command(`${name} channelId`, 1, 1, (args, interp) => run(interp.channels.get(args[0]), interp));
}

const SHARED_WITH_CHAN: CommandTable = {
  puts: command("puts ?-nonewline? ?channelId? string", 1, 3, puts),
  gets: command("gets channelId ?varName?", 1, 2, gets),
  read: command("read ?-nonewline? channelId ?numChars?", 1, 2, read),
  close: command("close channelId ?direction?", 1, 2, ([name], { channels }) => {
    const result = channels.close(channels.get(name));
    if (result) outputOf(result);
  }),
  flush: onChannel("flush", (channel) => {
    channel.require("write");
    channel.flush();
  }),
  eof: onChannel("eof", (channel) => Number(channel.isAtEnd)),
  tell: onChannel("tell", (channel) => channel.tell()),
  seek: command("seek channelId offset ?origin?", 2, 3, ([name, offset, origin = "start"], { channels }) =>
    channels.get(name).seek(toInt(offset), choose(origin, ["start", "current", "end"], "origin")),
  ),
};

export const CHANNEL_COMMANDS: CommandTable = {
  ...SHARED_WITH_CHAN,
  open: command("open fileName ?access? ?permissions?", 1, 3, open),
  fconfigure: command("fconfigure channelId ?-option value ...?", 1, Infinity, configure),
  fcopy: command("fcopy input output ?-size size?", 2, 4, copy),
  fblocked: onChannel("fblocked", () => 0),
  chan: ensemble("chan", {
    ...SHARED_WITH_CHAN,
    configure: (args, interp) => CHANNEL_COMMANDS.fconfigure(args, interp),
    copy: (args, interp) => CHANNEL_COMMANDS.fcopy(args, interp),
    names: command("chan names ?pattern?", 0, 1, ([pattern], { channels }) =>
      list(matching(channels.names(), pattern)),
    ),
  }),
};

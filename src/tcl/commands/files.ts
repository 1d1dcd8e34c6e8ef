import { command, ensemble, takeOptions, type CommandFunction, type CommandTable } from "../command.js";
import { TclError } from "../errors.js";
import type { FileStatus } from "../host.js";
import type { Interp } from "../interp.js";
import { attempt, unlessFailing } from "../io/failures.js";
import { matching } from "../values/glob.js";
import { list } from "../values/list.js";
import { toText, type Value } from "../values/value.js";
import { expandHome, joinPath, onPath, PATH_SUBCOMMANDS, tailOf } from "./paths.js";

export function statusIfAny(interp: Interp, path: string, followsLinks = true): FileStatus | undefined {
  return unlessFailing(() => interp.host.files.status(expandHome(interp, path), followsLinks));
}

function statusOf(interp: Interp, path: string, followsLinks: boolean): FileStatus {
  interp.channels.flushAll();
  return attempt(`could not read "${path}"`, () => interp.host.files.status(expandHome(interp, path), followsLinks));
}

function reporting(field: keyof FileStatus): CommandFunction {
  return onPath(field, (path, interp) => statusOf(interp, path, field !== "type")[field]);
}

function permitting(name: string, access: "read" | "write" | "execute"): CommandFunction {
  return onPath(name, (path, interp) => Number(interp.host.files.permits(expandHome(interp, path), access)));
}

function storingStatus(name: "stat" | "lstat"): CommandFunction {
  return command(`file ${name} name varName`, 2, 2, ([path, array], interp) => {
    const fields = statusOf(interp, toText(path), name === "stat");
    for (const [key, value] of Object.entries(fields)) interp.frame.set(`${toText(array)}(${key})`, value);
  });
}

function pathsOf(args: Value[], interp: Interp): string[] {
  return args.map((arg) => expandHome(interp, toText(arg)));
}

function remove(args: Value[], interp: Interp): void {
  const force = takeOptions(args, ["-force", "--"], 0).has("-force");
  for (const path of pathsOf(args, interp)) {
    if (statusIfAny(interp, path, false))
      attempt(`error deleting "${path}"`, () => interp.host.files.remove(path, force));
  }
}

function moving(name: "copy" | "rename", doing: string): CommandFunction {
  return command(`file ${name} ?-option value ...? source ?source ...? target`, 2, Infinity, (args, interp) => {
    const force = takeOptions(args, ["-force", "--"], 2).has("-force");
    const sources = pathsOf(args, interp);
    const target = sources.pop()!;
    const isFolder = statusIfAny(interp, target)?.type === "directory";
    if (sources.length > 1 && !isFolder) throw new TclError(`error ${doing}: target "${target}" is not a directory`);
    interp.channels.flushAll();
    for (const from of sources) {
      const to = isFolder ? joinPath([target, tailOf(from)]) : target;
      const what = `error ${doing} "${from}" to "${to}"`;
      attempt(`error ${doing} "${from}"`, () => interp.host.files.status(from, false));
      if (!force && statusIfAny(interp, to, false)) throw new TclError(`${what}: file already exists`);
      attempt(what, () => interp.host.files[name](from, to));
    }
  });
}

function openTemporary([variable, templateWord = ""]: Value[], interp: Interp): string {
  const { files } = interp.host;
  const [, folder, stem, extension = ""] = /^(.*\/)?(.*?)(\.[^.]*)?$/s.exec(toText(templateWord))!;
  const mark = Math.random().toString(36).slice(2, 8);
  const path = `${folder ?? `${files.temporaryFolder}/`}${stem || "tcl"}_${mark}${extension}`;
  const mode = { read: true, write: true, create: true, exclusive: true, permissions: 0o600 };
  const stream = attempt("can't create temporary file", () => files.open(path, mode));
  if (variable === undefined) files.remove(path, false);
  else interp.frame.set(toText(variable), path);
  return interp.channels.add(stream, mode, path).name;
}

export const FILE_COMMANDS: CommandTable = {
  pwd: command("pwd", 0, 0, (_, { host }) => host.files.cwd()),
  cd: command("cd ?dirName?", 0, 1, ([folder = "~"], interp) => {
    const [path] = pathsOf([folder], interp);
    attempt(`couldn't change working directory to "${path}"`, () => interp.host.files.changeDirectory(path));
  }),
  file: ensemble("file", {
    ...PATH_SUBCOMMANDS,
    atime: reporting("atime"),
    channels: command("file channels ?pattern?", 0, 1, ([pattern], { channels }) =>
      list(matching(channels.names(), pattern)),
    ),
    copy: moving("copy", "copying"),
    delete: remove,
    executable: permitting("executable", "execute"),
    exists: onPath("exists", (path, interp) => Number(statusIfAny(interp, path) !== undefined)),
    isdirectory: onPath("isdirectory", (path, interp) => Number(statusIfAny(interp, path)?.type === "directory")),
    isfile: onPath("isfile", (path, interp) => Number(statusIfAny(interp, path)?.type === "file")),
    lstat: storingStatus("lstat"),
    mkdir(args, interp) {
      for (const path of pathsOf(args, interp)) {
        attempt(`can't create directory "${path}"`, () => interp.host.files.makeDirectory(path));
      }
    },
    mtime: reporting("mtime"),
    readable: permitting("readable", "read"),
    readlink: onPath("readlink", (path, { host }) =>
      attempt(`could not read link "${path}"`, () => host.files.readLink(path)),
    ),
    rename: moving("rename", "renaming"),
    size: reporting("size"),
    stat: storingStatus("stat"),
    tempfile: command("file tempfile ?nameVar? ?template?", 0, 2, openTemporary),
    type: reporting("type"),
    writable: permitting("writable", "write"),
  }),
};

/** File names as text. Nothing here touches a file. */
import { command, type CommandFunction, type CommandTable } from "../command.js";
import type { Interp } from "../interp.js";
import { list } from "../values/list.js";
import { toText, type Value } from "../values/value.js";

export function expandHome(interp: Interp, path: string): string {
  return /^~(?:\/|$)/.test(path) ? toText(interp.getVariable("env(HOME)") ?? "~") + path.slice(1) : path;
}

function splitPath(path: string): string[] {
  return [...(path.startsWith("/") ? ["/"] : []), ...path.split("/").filter(Boolean)];
}

/** An absolute part drops all before it. */
export function joinPath(paths: readonly string[]): string {
  const parts = paths.flatMap(splitPath);
  const root = parts.lastIndexOf("/");
  return (root < 0 ? "" : "/") + parts.slice(root + 1).join("/");
}

export function tailOf(path: string): string {
  return path.split("/").findLast(Boolean) ?? "";
}

function extensionOf(path: string): string {
  return /\.[^./]*$/.exec(path)?.[0] ?? "";
}

export function normalise(path: string, interp: Interp): string {
  const parts: string[] = [];
  for (const part of splitPath(joinPath([interp.host.files.cwd(), expandHome(interp, path)])).slice(1)) {
    if (part === "..") parts.pop();
    else if (part !== ".") parts.push(part);
  }
  return path === "" ? "" : `/${parts.join("/")}`;
}

export function onPath(name: string, run: (path: string, interp: Interp) => Value): CommandFunction {
  return command(`file ${name} name`, 1, 1, (args, interp) => run(toText(args[0]), interp));
}

export const PATH_SUBCOMMANDS: CommandTable = {
  dirname: onPath("dirname", (path) => joinPath(splitPath(path).slice(0, -1)) || (path.startsWith("/") ? "/" : ".")),
  extension: onPath("extension", extensionOf),
  join: command("file join name ?name ...?", 1, Infinity, (args) => joinPath(args.map(toText))),
  nativename: onPath("nativename", (path, interp) => expandHome(interp, path)),
  normalize: onPath("normalize", normalise),
  pathtype: onPath("pathtype", (path) => (/^[/~]/.test(path) ? "absolute" : "relative")),
  rootname: onPath("rootname", (path) => path.slice(0, path.length - extensionOf(path).length)),
  separator: command("file separator ?name?", 0, 1, () => "/"),
  split: onPath("split", (path) => list(splitPath(path))),
  tail: onPath("tail", tailOf),
};

import { lstatSync, readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { HostError } from "../tcl/host.js";

const MAX_LINKS = 40;

/** Takes an absolute path and gives the one to use. `followsLink` is false if a link in the last place is itself meant. */
export type PathGuard = (path: string, followsLink: boolean) => string;

/** The path with every link resolved, including links to files that do not exist yet. */
function realLocation(path: string, followsLink: boolean, budget: { links: number }): string {
  if (dirname(path) === path) return path;
  const location = join(realLocation(dirname(path), true, budget), basename(path));
  if (!followsLink || !lstatSync(location, { throwIfNoEntry: false })?.isSymbolicLink()) return location;
  if (--budget.links < 0) throw new HostError("ELOOP", "too many levels of symbolic links");
  return realLocation(resolve(dirname(location), readlinkSync(location)), true, budget);
}

/** Lets through only what lies below `folder`. What it returns holds no link, so the check is of the file that is used. */
export function confinedTo(folder: string): PathGuard {
  const root = realpathSync(folder);
  return (path, followsLink) => {
    const location = realLocation(resolve(path), followsLink, { links: MAX_LINKS });
    if (location.startsWith(join(root, sep)) || (followsLink && [root, "/dev/null"].includes(location)))
      return location;
    throw new HostError("EACCES", "--safe allows only files below the script's folder");
  };
}

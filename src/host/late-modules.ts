/** Node's modules that few runs need. Loading them at start-up would cost every run some milliseconds. */

interface LateModules {
  "node:child_process": typeof import("node:child_process");
  "node:os": typeof import("node:os");
  "node:tty": typeof import("node:tty");
  "node:v8": typeof import("node:v8");
  "node:zlib": typeof import("node:zlib");
}

export function loadModule<Name extends keyof LateModules>(name: Name): LateModules[Name] {
  return require(name) as LateModules[Name];
}

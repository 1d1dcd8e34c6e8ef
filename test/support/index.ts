export * from "./programs.js";
export * from "./run.js";
export * from "./scratch.js";
export * from "./trace.js";

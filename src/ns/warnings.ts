import type { Site } from "../tcl/index.js";

/** Prints each topic's first warning. */
export class Warnings {
  private readonly topics = new Set<string>();

  constructor(private readonly print: (line: string) => void) {}

  give(message: string, topic: string, site: Site | undefined): void {
    if (this.topics.has(topic)) return;
    this.topics.add(topic);
    const place = site?.place;
    this.print(`${place ? `${place.file}:${place.line}: ` : ""}warning: ${message}`);
  }
}

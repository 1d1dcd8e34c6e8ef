import type { Command } from "./command.js";

const MAX_HANDLE_LENGTH = 11;

/** The N of `_oN`, or 0 for any other name. */
function handleNumber(name: string): number {
  if (name.charCodeAt(0) !== 0x5f || name[1] !== "o" || name[2] === "0" || name.length > MAX_HANDLE_LENGTH) return 0;
  let number = 0;
  for (let at = 2; at < name.length; at++) {
    const digit = name.charCodeAt(at) - 0x30;
    if (digit < 0 || digit > 9) return 0;
    number = number * 10 + digit;
  }
  return number;
}

/** A namespace's commands. A large network has a million handles, so those are kept by number and never hashed. */
export class CommandMap {
  private readonly named = new Map<string, Command>();
  private readonly handles: (Command | undefined)[] = [];

  get(name: string): Command | undefined {
    const number = handleNumber(name);
    return number > 0 ? this.handles[number] : this.named.get(name);
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  /** Given no command, removes the name. */
  set(name: string, command: Command | undefined): void {
    const number = handleNumber(name);
    if (number > 0) this.handles[number] = command;
    else if (command) this.named.set(name, command);
    else this.named.delete(name);
  }

  /** Defines `_oN` without spelling its name. False if the name is taken. */
  addHandle(number: number, command: Command): boolean {
    return number > 0 && (this.handles[number] ??= command) === command;
  }

  entries(): [name: string, command: Command][] {
    const entries = [...this.named];
    this.handles.forEach((command, number) => command && entries.push([`_o${number}`, command]));
    return entries;
  }

  keys(): string[] {
    return this.entries().map(([name]) => name);
  }
}

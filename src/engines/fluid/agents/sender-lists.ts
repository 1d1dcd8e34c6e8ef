import type { Agent } from "../../../network/agents.js";
import { ById } from "../by-id.js";
import type { FluidSender } from "./sender.js";

/** Senders by agent. Nearly every list has one, which is then kept without an array. */
export class SenderLists {
  private readonly lists = new ById<Agent, FluidSender | FluidSender[] | undefined>(undefined);

  of(agent: Agent): readonly FluidSender[] {
    const list = this.lists.of(agent);
    return Array.isArray(list) ? list : list ? [list] : [];
  }

  add(agent: Agent, sender: FluidSender): void {
    const list = this.lists.of(agent);
    if (Array.isArray(list)) list.push(sender);
    else this.lists.set(agent, list ? [list, sender] : sender);
  }

  remove(agent: Agent, sender: FluidSender): void {
    const list = this.lists.of(agent);
    if (Array.isArray(list)) list.splice(list.indexOf(sender), 1);
    else this.lists.set(agent, undefined);
  }
}

import { type AckRun, Sender } from "./sender.js";

/** Starts slowly again from the hole. */
export class TahoeSender extends Sender {
  protected onDuplicates(run: AckRun): void {
    if (this.reachesThreshold(run.count) && this.settings.usesFastRetransmit && this.beginRecovery()) {
      this.window.packets = 1;
      this.goBack();
    }
    this.fillWindow();
  }
}

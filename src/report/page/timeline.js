import { formatFigure } from "../units.js";
import { element } from "./dom.js";
import { loadColour, onThemeChange } from "./theme.js";
const PLAY_MILLISECONDS = 15_000;
/** The time slider, its play button and the key to the colours. Frame 0 stands for the whole run. */
export class Timeline {
  constructor(frameSeconds, onChange) {
    this.frameSeconds = frameSeconds;
    this.onChange = onChange;
    this.button = element("button", { onclick: () => this.togglePlaying() }, "Play");
    this.readout = element("output", {}, "whole run");
    this.slider = element("input", {
      type: "range",
      max: String(frameSeconds.length),
      value: "0",
      ariaLabel: "Simulated time",
    });
    this.slider.oninput = () => this.moveTo(this.slider.valueAsNumber);
    const ramp = element("span", { className: "ramp" });
    const paint = () => {
      ramp.style.background = `linear-gradient(to right, ${[0, 0.25, 0.5, 0.75, 1].map(loadColour).join()})`;
    };
    paint();
    onThemeChange(paint);
    const key = element("span", { className: "key" }, "idle", ramp, "full");
    this.root = element("div", { className: "timeline" }, this.button, this.slider, this.readout, key);
  }
  moveTo(frame) {
    const seconds = this.frameSeconds[frame - 1];
    this.slider.valueAsNumber = frame;
    this.readout.value = frame === 0 ? "whole run" : formatFigure(seconds, "time");
    this.onChange(frame, seconds);
  }
  togglePlaying() {
    const wasPlaying = this.timer !== undefined;
    this.button.textContent = wasPlaying ? "Play" : "Pause";
    clearInterval(this.timer);
    this.timer = undefined;
    if (wasPlaying) return;
    const frames = this.frameSeconds.length;
    if (this.slider.valueAsNumber === frames) this.moveTo(0);
    this.timer = setInterval(
      () => {
        if (this.slider.valueAsNumber >= frames) this.togglePlaying();
        else this.moveTo(this.slider.valueAsNumber + 1);
      },
      PLAY_MILLISECONDS / Math.max(frames, 30),
    );
  }
}

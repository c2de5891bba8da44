// Keys that stand for a control, wherever the focus is but in a field.

import { byId } from "./panel.js";

const CONTROLS = {
  o: "open", f: "open-folder", s: "save", r: "region", k: "show-kernel", l: "show-alone",
  0: "fit", 1: "actual", "+": "in", "=": "in", "-": "out", escape: "cancel",
};
const STEPS = { "[": -1, "]": 1, pageup: -1, pagedown: 1 };

/** `onStep` is told to go to the photo before or after. */
export function watchKeys(onStep) {
  addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    const isHeld = event.ctrlKey || event.metaKey;
    const isBrowsers = event.altKey || (isHeld && key !== "o" && key !== "s");
    const isFields = event.target.matches?.("select, [type=number]") && !isHeld && key !== "escape";
    if (isBrowsers || isFields || document.body.inert) return;
    if (Object.hasOwn(STEPS, key) && !event.target.matches?.("[type=range]")) {
      event.preventDefault();
      onStep(STEPS[key]);
    } else if (Object.hasOwn(CONTROLS, key)) {
      event.preventDefault();
      // Saving may replace a file, so it takes more than a stray key.
      if (key !== "s" || isHeld) byId(key === "s" && event.shiftKey ? "save-all" : CONTROLS[key]).click();
    }
  });
}

// Keeps the stage's layers up to date, with one request at a time and always for the latest state.

import { askPicture } from "./server.js";
import { clamp } from "./stage.js";
import { aimOf, look } from "./steering.js";

/** While the slider moves, a draft is shrunk until it takes about this long. A finer one follows after a pause. */
const QUICK_MS = 250;
const PAUSE_MS = 400;
const WHOLE_SIDE = 1600;
const ALONE_TINT = "rgb(70 140 255 / 45%)";

const aimText = (steering) => steering && JSON.stringify(aimOf(steering));

export class Views {
  #working = false;
  /** For each layer, what it shows. */
  #shown = {};
  #failed = {};
  /** The pixels that a draft restores in a millisecond, as last measured. */
  #speed = 1500;
  /** What the last quick draft was for, and when it came. */
  #quick = { subject: null, time: 0 };

  /** `state()` gives {photo, steering, deblurred, exact}. */
  constructor(stage, state, { onShown, onError }) {
    Object.assign(this, { stage, state, onShown, onError });
  }

  /** After another estimate, what was shown of the last is no stand-in. */
  forgetResult() {
    for (const layer of ["after", "alone"]) this.stage.setLayer(layer, null);
  }

  #isShown({ layer, shows }) {
    return this.#shown[layer] === JSON.stringify(shows) && Boolean(this.stage.layers[layer] || this.#failed[layer]);
  }

  async refresh() {
    if (this.#working) return;
    this.#working = true;
    for (let next = this.#next(); next; next = this.#next()) {
      this.onShown(null);
      const { layer, route, parameters, rect, shows, subject, notBefore = 0 } = next;
      const start = performance.now();
      if (start < notBefore) {
        await new Promise((resolve) => setTimeout(resolve, 20));
        continue;
      }
      const isCurrent = () => shows.photo === this.state().photo && (!shows.aim || shows.aim === aimText(this.state().steering));
      try {
        this.#failed[layer] = false;
        const bitmap = await askPicture(route, parameters);
        if (isCurrent()) this.stage.setLayer(layer, { bitmap: layer === "alone" ? tinted(bitmap) : bitmap, rect });
        if (layer === "after" && !shows.exact) this.#speed = (rect[2] * rect[3]) / shows.step ** 2 / (performance.now() - start);
        if (layer === "after") this.stage.canvas.dataset.strength = parameters.strength;
      } catch (error) {
        this.#failed[layer] = isCurrent();
        if (isCurrent()) this.onError(error);
      }
      if (layer === "after") this.#quick = { subject, time: performance.now() };
      this.#shown[layer] = JSON.stringify(shows);
    }
    this.#working = false;
    this.onShown(this.state());
  }

  /** The most urgent layer that is out of date. */
  #next() {
    const { photo, steering, deblurred, exact } = this.state();
    if (photo === undefined || !this.stage.size) return null;
    const { size, zoom, visible } = this.stage;
    const view = (layer, route, rect, step, more = {}) => {
      const parameters = { photo, view: rect, step, ...(more.aim && steering) };
      return { layer, route, parameters, rect, shows: { photo, rect, step, ...more } };
    };
    const all = [0, 0, ...size];
    const step = Math.max(Math.floor(1 / zoom + 1e-6), 1);
    const wanted = [view("whole", "before", all, Math.ceil(Math.max(...size) / WHOLE_SIDE))];
    if (visible[2] > 0 && visible[3] > 0) wanted.push(view("before", "before", visible, step));
    const result = steering && { aim: aimText(steering), look: look(steering) };
    if (deblurred) {
      const subject = JSON.stringify([photo, result, visible]);
      const after = (rect, step) => ({ ...view("after", "after", rect, step, { ...result, exact }), subject });
      if (exact) wanted.push(after(visible, step));
      else if (subject === this.#quick.subject) wanted.push({ ...after(visible, step), notBefore: this.#quick.time + PAUSE_MS });
      else wanted.push(after(...this.#quickPart(step)));
    }
    if (exact && this.stage.showsAlone) {
      const shows = { photo, ...result };
      wanted.push({ layer: "alone", route: "left-alone", parameters: { photo }, rect: all, shows });
    }
    return wanted.find((request) => !this.#isShown(request));
  }

  /** What lies right of the divider, and the step at which that is quick to restore. */
  #quickPart(finestStep) {
    const [x, y, width, height] = this.stage.visible;
    const hidden = Math.max(Math.floor(this.stage.split * width) - 2, 0);
    const step = Math.ceil(Math.sqrt(((width - hidden) * height) / (this.#speed * QUICK_MS)));
    return [[x + hidden, y, width - hidden, height], clamp(step, finestStep, Math.max(height, finestStep))];
  }
}

function tinted(map) {
  const context = new OffscreenCanvas(map.width, map.height).getContext("2d");
  context.drawImage(map, 0, 0);
  context.globalCompositeOperation = "source-in";
  context.fillStyle = ALONE_TINT;
  context.fillRect(0, 0, map.width, map.height);
  return context.canvas.transferToImageBitmap();
}

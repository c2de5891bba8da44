// The pointer and the keyboard on the picture.

import { clamp } from "./stage.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** An arrow key pans by this many CSS pixels, and moves a region by this many. */
const PAN = 80;
const NUDGE = 16;
/** A drag of fewer CSS pixels is a click. */
const CLICK = 4;

export class Gestures {
  /** What is being marked: "region", "line" or "disc". */
  marking = null;

  constructor(stage, { onRegion, onStroke, onMarking }) {
    Object.assign(this, { stage, onRegion, onStroke, onMarking });
    const on = (type, handle) =>
      stage.stage.addEventListener(type, (event) => void (stage.size && handle(event)), { passive: false });
    on("pointerdown", (event) => this.#press(event));
    on("keydown", (event) => this.#key(event));
    on("dblclick", (event) => (stage.fitted ? stage.zoomTo(stage.zoom < 1 ? 1 : 2 * stage.zoom, this.#point(event)) : stage.fit()));
    on("wheel", (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      stage.zoomTo(stage.zoom * 2 ** (-pixels / (event.ctrlKey ? 100 : 300)), this.#point(event));
    });
  }

  /** For a region it offers a box in the middle of the view, for the keyboard to move or the pointer to replace. */
  startMarking(what) {
    this.endMarking(false);
    this.marking = what;
    if (what === "region") {
      const [x, y, width, height] = this.stage.visible;
      this.#mark([x + width / 4, y + height / 4], [x + (3 * width) / 4, y + (3 * height) / 4]);
      this.stage.stage.focus();
    }
    this.onMarking();
  }

  endMarking(accepted) {
    const { marking, stage: { box, stroke } } = this;
    if (!marking) return;
    this.marking = this.stage.box = this.stage.stroke = null;
    this.stage.draw();
    if (!accepted) this.onMarking();
    else if (box) this.onRegion(box);
    else this.onStroke(marking, ...stroke);
  }

  #mark(from, to) {
    const [left, top] = [0, 1].map((axis) => Math.round(Math.min(from[axis], to[axis])));
    const [right, bottom] = [0, 1].map((axis) => Math.round(Math.max(from[axis], to[axis])));
    if (this.marking === "region") this.stage.box = [left, top, right - left, bottom - top];
    else this.stage.stroke = [from, to];
    this.stage.draw();
  }

  #point(event) {
    const box = this.stage.stage.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top].map((at) => at * devicePixelRatio);
  }

  #press(event) {
    if (event.button !== 0 || !event.isPrimary) return;
    const { stage } = this;
    const divides = stage.divider.contains(event.target);
    if (event.shiftKey && !divides && !this.marking) this.startMarking("region");
    const start = this.#point(event);
    let last = start;
    let dragged = false;
    const drag = new AbortController();
    const on = (type, handle) =>
      stage.stage.addEventListener(type, (event) => void (event.isPrimary && stage.size && handle(event)), drag);
    stage.stage.setPointerCapture(event.pointerId);
    on("pointermove", (event) => {
      const point = this.#point(event);
      dragged ||= Math.hypot(point[0] - start[0], point[1] - start[1]) > CLICK * devicePixelRatio;
      if (this.marking) dragged && this.#mark(stage.toPhoto(start), stage.toPhoto(point));
      else if (divides) stage.splitAt((point[0] - stage.frame[0]) / stage.frame[2]);
      else stage.panBy([point[0] - last[0], point[1] - last[1]]);
      last = point;
    });
    // A double-click that zooms in on a streak is no stroke.
    on("pointerup", () => (dragged || this.marking === "region") && this.endMarking(dragged));
    stage.stage.addEventListener("lostpointercapture", () => drag.abort(), drag);
  }

  #key(event) {
    const { stage } = this;
    const arrow = ARROWS[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.target === stage.divider) {
      const share = arrow ? stage.split + (arrow[0] - arrow[1]) / 20 : { Home: 0, End: 1 }[event.key];
      if (share === undefined) return;
      stage.splitAt(share);
    } else if (stage.box && event.key === "Enter") {
      this.endMarking(true);
    } else if (stage.box && arrow) {
      this.#nudge(arrow, event.shiftKey);
    } else if (arrow) {
      stage.panBy(arrow.map((sign) => -sign * PAN * devicePixelRatio));
    } else {
      return;
    }
    event.preventDefault();
  }

  #nudge(arrow, resizes) {
    const { size, zoom } = this.stage;
    const region = [...this.stage.box];
    for (const axis of [0, 1]) {
      const distance = arrow[axis] * Math.ceil((NUDGE * devicePixelRatio) / zoom);
      if (resizes) region[axis + 2] = clamp(region[axis + 2] + distance, 1, size[axis] - region[axis]);
      else region[axis] = clamp(region[axis] + distance, 0, size[axis] - region[axis + 2]);
    }
    this.stage.box = region;
    this.stage.draw();
  }
}

// The picture on the screen: zoom, pan, the divider and what is marked. Rectangles are [x, y, width, height].

const MOST_ZOOM = 16;
/** Space round a fitted photo, in CSS pixels. */
const BORDER = 20;

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

export class Stage {
  /** The photo's width and height. */
  size = null;
  /** Screen pixels to one of the photo's, and the place of the photo that lies in the middle. */
  zoom = 1;
  centre = [0, 0];
  fitted = true;
  /** The divider's place, as a share of the photo's visible width. */
  split = 0.5;
  regions = [];
  /** What is being marked: a rectangle, or the two ends of a stroke. */
  box = null;
  stroke = null;
  /** The photo's place on the shelf, under which its view is kept for a reload. */
  #photo = null;
  /** Each is null or {bitmap, rect}. `whole` lies under the others, for as long as they are on their way. */
  layers = {};
  showsAlone = false;

  constructor(onMove) {
    this.onMove = onMove;
    for (const id of ["stage", "canvas", "divider", "marquee", "marks", "ruler"]) this[id] = document.getElementById(id);
    // Without a GPU, Chromium shows a wide canvas unconverted on an ordinary screen.
    const colorSpace = matchMedia("(color-gamut: p3)").matches ? "display-p3" : "srgb";
    this.context = this.canvas.getContext("2d", { colorSpace });
    new ResizeObserver(() => this.#resize()).observe(this.stage);
    addEventListener("pagehide", () => {
      const { zoom, centre, fitted, split } = this;
      sessionStorage.view = JSON.stringify({ photo: this.#photo, view: { zoom, centre, fitted, split } });
    });
  }

  reset(size, photo = null) {
    Object.keys(this.layers).forEach((name) => this.setLayer(name, null));
    Object.assign(this, { size, regions: [], split: 0.5, fitted: true });
    this.#photo = photo;
    if (size && sessionStorage.view) {
      const kept = JSON.parse(sessionStorage.view);
      if (kept.photo === photo) Object.assign(this, kept.view);
      delete sessionStorage.view;
    }
    if (this.fitted) this.fit();
    else this.#moved();
  }

  setRegions(regions) {
    if (JSON.stringify(regions) === JSON.stringify(this.regions)) return;
    this.regions = regions;
    this.draw();
  }

  setLayer(name, layer) {
    this.layers[name]?.bitmap.close();
    this.layers[name] = layer;
    this.draw();
  }

  get screen() {
    return [this.canvas.width, this.canvas.height];
  }

  get fittingZoom() {
    const room = (axis) => Math.max(this.screen[axis] - 2 * BORDER * devicePixelRatio, 1) / this.size[axis];
    return Math.min(room(0), room(1), MOST_ZOOM);
  }

  /** The part of the photo that is on the screen. */
  get visible() {
    const [left, top] = this.toPhoto([0, 0]).map(Math.floor);
    const [right, bottom] = this.toPhoto(this.screen).map(Math.ceil);
    return [left, top, right - left, bottom - top];
  }

  /** The place in the photo that is nearest to one on the screen. */
  toPhoto(point) {
    return point.map((at, axis) => clamp((at - this.#origin(axis)) / this.zoom, 0, this.size[axis]));
  }

  toScreen([x, y, width, height]) {
    return [this.#origin(0) + x * this.zoom, this.#origin(1) + y * this.zoom, width * this.zoom, height * this.zoom];
  }

  /** A whole pixel, so that at 100% nothing is interpolated. */
  #origin(axis) {
    return Math.round(this.screen[axis] / 2 - this.centre[axis] * this.zoom);
  }

  fit() {
    this.fitted = true;
    if (this.size) this.zoom = this.fittingZoom;
    this.#moved();
  }

  /** Zooms about a point of the screen. */
  zoomTo(zoom, point = this.screen.map((side) => side / 2)) {
    const next = clamp(zoom, Math.min(this.fittingZoom, 1), MOST_ZOOM);
    this.centre = this.centre.map((at, axis) => at + (point[axis] - this.screen[axis] / 2) * (1 / this.zoom - 1 / next));
    Object.assign(this, { zoom: next, fitted: false });
    this.#moved();
  }

  panBy(distance) {
    this.centre = this.centre.map((at, axis) => at - distance[axis] / this.zoom);
    this.#moved();
  }

  splitAt(share) {
    this.split = clamp(share, 0, 1);
    this.draw();
  }

  #resize() {
    this.canvas.width = Math.max(Math.round(this.stage.clientWidth * devicePixelRatio), 1);
    this.canvas.height = Math.max(Math.round(this.stage.clientHeight * devicePixelRatio), 1);
    if (this.fitted) this.fit();
    else this.#moved();
  }

  #moved() {
    this.size?.forEach((side, axis) => {
      const half = Math.min(this.screen[axis] / this.zoom, side) / 2;
      this.centre[axis] = clamp(this.centre[axis], half, side - half);
    });
    this.draw();
    this.onMove();
  }

  /** The visible part of the photo, on the screen. */
  get frame() {
    const [x, y, width, height] = this.toScreen([0, 0, ...this.size]);
    const [left, top] = [Math.max(x, 0), Math.max(y, 0)];
    return [left, top, Math.min(x + width, this.screen[0]) - left, Math.min(y + height, this.screen[1]) - top];
  }

  draw() {
    const { context, layers } = this;
    context.clearRect(0, 0, ...this.screen);
    this.divider.hidden = !(this.size && layers.after);
    this.#drawMarks();
    if (!this.size) return;
    const [left, top, width, height] = this.frame;
    const divide = Math.round(left + this.split * width);
    this.#paint(layers.whole, 0);
    this.#paint(layers.before, 0);
    this.#paint(layers.after, divide);
    if (this.showsAlone && layers.alone) {
      context.imageSmoothingEnabled = false;
      context.drawImage(layers.alone.bitmap, ...this.toScreen(layers.alone.rect));
    }
    place(this.divider, { left: divide, top, height });
    this.divider.setAttribute("aria-valuenow", Math.round(100 * this.split));
  }

  #drawMarks() {
    const frame = (element, rect) => {
      const [left, top, width, height] = this.toScreen(rect);
      place(element, { left, top, width, height });
      return element;
    };
    this.marks.replaceChildren(...(this.size ? this.regions : []).map((region) => frame(document.createElement("div"), region)));
    this.marquee.hidden = !(this.size && this.box);
    this.ruler.hidden = !(this.size && this.stroke);
    if (!this.marquee.hidden) frame(this.marquee, this.box);
    if (this.ruler.hidden) return;
    const [[x, y], [across, down]] = [this.stroke[0], this.stroke[1].map((at, axis) => at - this.stroke[0][axis])];
    frame(this.ruler, [x, y, Math.hypot(across, down), 0]).style.rotate = `${Math.atan2(down, across)}rad`;
  }

  /** Paints a layer in place of what is there, to the right of `from`. */
  #paint(layer, from) {
    if (!layer) return;
    const { context } = this;
    const target = this.toScreen(layer.rect);
    context.save();
    context.beginPath();
    context.rect(from, 0, ...this.screen);
    context.clip();
    // Someone who zooms far in wants to see the pixels.
    context.imageSmoothingEnabled = this.fitted || this.zoom < 3 || layer.bitmap.width < layer.rect[2];
    context.imageSmoothingQuality = "high";
    context.clearRect(...target);
    context.drawImage(layer.bitmap, ...target);
    context.restore();
  }
}

function place(element, sides) {
  for (const [side, pixels] of Object.entries(sides)) element.style[side] = `${pixels / devicePixelRatio}px`;
}

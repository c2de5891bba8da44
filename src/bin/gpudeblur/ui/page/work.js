// The photo that is open, and the jobs that lead from its settings to its result.

import { Jobs, ask, askJson } from "./server.js";
import { aimOf, look } from "./steering.js";

/** The whole photo is restored once a slider has rested for this long. */
const REST_MS = 1000;

export class Work {
  /** The place of the photo that is chosen. */
  chosen = null;
  /**
   * What the program holds of it: {photo, path, width, height, steering, replaces, replaced, losses}; once there is a `report`, the
   * `aim` that this is for; and the `look` of the whole result, if that is there.
   */
  open = null;
  /** The label of the job that runs, and the timer of a restoration that is to come. */
  job = null;
  resting = null;
  #told = Promise.resolve();

  constructor({ onChange, onProgress, onError, onLeave, onOpen, onReport }) {
    Object.assign(this, { onChange, onError, onLeave, onOpen, onReport });
    this.jobs = new Jobs({
      onError,
      onProgress: (label, done) => {
        onProgress((this.job = label), done);
        onChange();
      },
    });
  }

  get isSaving() {
    return Boolean(this.job?.startsWith("Saving"));
  }

  get isDeblurred() {
    return this.open?.report?.verdict === "deblurred";
  }

  /** The settings of what is shown, which lag behind while an estimate runs. */
  get shown() {
    return this.open?.report ? { ...this.open.steering, ...this.open.aim } : null;
  }

  get isExact() {
    return Boolean(this.shown) && this.open.look === look(this.shown);
  }

  stopResting() {
    clearTimeout(this.resting);
    this.resting = null;
  }

  /** Runs a job that the user asked for. */
  begin(label, work) {
    this.stopResting();
    return this.jobs.run(label, (signal) => {
      this.onError(null);
      return work(signal);
    });
  }

  /** Waits until the program knows of every setting. */
  told() {
    return this.#told;
  }

  #set(open, change) {
    const parameters = { photo: open.photo, ...Object.assign(open.steering, change) };
    this.#told = this.#told.then(() => ask("POST", "steer", parameters, { keepalive: true })).catch(() => {});
  }

  async choose(photo) {
    const followsSave = this.isSaving;
    const opened = await this.begin("Opening", async (signal) => {
      [this.chosen, this.open] = [photo, null];
      this.onLeave(followsSave);
      await this.#told;
      this.open = { photo, ...(await askJson("POST", "open", { photo }, { signal })) };
      this.onOpen(this.open);
    });
    if (opened) await this.aim({});
  }

  /** Changes what the estimate depends on. That stays with the photo if another is chosen meanwhile. */
  async aim(change) {
    const { open } = this;
    this.#set(open, change);
    const aim = aimOf(open.steering);
    const estimated = await this.begin("Finding the blur", async () => {
      try {
        Object.assign(open, { report: await askJson("POST", "estimate", { photo: open.photo, ...aim }), aim });
        this.onReport(open);
      } catch (error) {
        if (!error.cancelled) this.#takeBack(open);
        throw error;
      }
    });
    if (estimated && !this.job) await this.restore();
  }

  #takeBack(open) {
    if (open?.aim) this.#set(open, open.aim);
  }

  /** Changes the strength, the amount or the format. */
  adjust(change) {
    this.#set(this.open, change);
    this.onError(null);
    if (this.job === "Restoring" && !("format" in change)) this.jobs.cancel();
    this.stopResting();
    this.resting = setTimeout(() => {
      this.stopResting();
      if (!this.job) this.restore();
      this.onChange();
    }, REST_MS);
    this.onChange();
  }

  async restore() {
    if (this.shown && !this.isExact) await this.begin("Restoring", () => this.withResult("restore"));
  }

  /** Makes a request after which the program holds the whole result. */
  async withResult(route, parameters = {}) {
    const { open, shown } = this;
    if (!this.isExact) open.look = null;
    const response = await ask("POST", route, { photo: open.photo, ...shown, ...parameters });
    if (route === "restore" || open.report.verdict === "deblurred") open.look = look(shown);
    this.onChange();
    return response;
  }

  cancel() {
    this.stopResting();
    this.onError(null);
    this.#takeBack(this.open);
    this.jobs.cancel({ insisting: true });
    this.onChange();
  }
}

// The program's list of photos, kept up to date for as long as it is being filled in.

import { askJson } from "./server.js";

const POLL_MS = 700;

export class Shelf {
  /** Each is {name, verdict, failure, saved, thumbnail}. */
  photos = [];
  #timer = null;
  #asked = 0;

  constructor(settings, onChange) {
    Object.assign(this, { settings, onChange });
  }

  async refresh() {
    clearTimeout(this.#timer);
    const turn = ++this.#asked;
    const photos = await askJson("GET", "photos").catch(() => null);
    if (!photos) return;
    // An answer that was overtaken may still be the first to know of a photo.
    if (turn === this.#asked || photos.length > this.photos.length) this.photos = photos;
    this.onChange();
    const isFilling = photos.length > 1 && photos.some(({ verdict, failure }) => !verdict && !failure);
    if (isFilling && turn === this.#asked) this.#timer = setTimeout(() => this.refresh(), POLL_MS);
  }

  /** Hands a file to the program, and gives its place; null if it came with a folder and is no photo. */
  async add({ file, path }, signal) {
    if (file.size > this.settings.mostBytes) {
      throw new Error(`${file.name} is too large to drop; name it after gpudeblur ui instead`);
    }
    const { photo } = await askJson("POST", "add", { name: path ?? file.name, listed: Boolean(path) }, { body: file, signal });
    if (photo !== null) await this.refresh();
    return photo;
  }
}

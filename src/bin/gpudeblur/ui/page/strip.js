// The thumbnails under the photo. Tab stops at one of them, and the arrow keys go along.

import { byId, setText } from "./panel.js";

const VERDICTS = { deblurred: "Deblurred", "already-sharp": "Sharp", unreliable: "Left as it was" };

export class Strip {
  #list = byId("photos");
  #chosen = null;

  constructor(onChoose) {
    const buttons = () => [...this.#list.children];
    this.#list.addEventListener("click", ({ target }) => {
      const index = buttons().indexOf(target.closest("button"));
      if (index >= 0) onChoose(index);
    });
    this.#list.addEventListener("keydown", (event) => {
      const at = buttons().indexOf(event.target);
      const next = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: buttons().length - 1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      buttons()[next]?.focus();
    });
    this.#list.addEventListener("wheel", ({ deltaY }) => (this.#list.scrollLeft += deltaY), { passive: true });
  }

  show(photos, chosen) {
    for (const [index, { name, verdict, failure, saved, thumbnail }] of photos.entries()) {
      const button = this.#list.children[index] ?? this.#list.appendChild(byId("thumbnail").content.firstElementChild.cloneNode(true));
      const [picture, label, state] = button.children;
      setText(label, name);
      setText(state, failure ? "Failed" : saved ? "Saved" : (VERDICTS[verdict] ?? "…"));
      const title = [name, failure ?? VERDICTS[verdict] ?? [], saved ? "Saved" : []].flat().join(". ");
      if (button.title !== title) Object.assign(button, { title, ariaLabel: title }).dataset.verdict = failure ? "failed" : (verdict ?? "");
      if (thumbnail && !picture.src.includes("thumbnail")) picture.src = `thumbnail?photo=${index}`;
    }
    const button = this.#list.children[chosen];
    if (!button || button === this.#chosen) return;
    if (this.#chosen) Object.assign(this.#chosen, { ariaCurrent: "false", tabIndex: -1 });
    this.#chosen = Object.assign(button, { ariaCurrent: "true", tabIndex: 0 });
    button.scrollIntoView({ inline: "nearest", block: "nearest" });
  }
}

// Save and Save all, and what they say beside their buttons.

import { byId, sentence, showSaved } from "./panel.js";
import { ask } from "./server.js";

const EDITOR = "Quit to return to your editor.";
const FATES = {
  sent: (name) => `Saved as ${name}.`,
  written: (name) => `Saved as ${name}, beside the photo.`,
  replaced: (name) => `Replaced ${name}. ${EDITOR}`,
  reverted: (name) => `${name} is back as it was. ${EDITOR}`,
  left: (name) => `${name} is left as it was. ${EDITOR}`,
};
/** So many failures and warnings of Save all are spelt out. */
const MOST_REMARKS = 3;

/** Gives {fate, name, warnings}, once a file that was sent has gone to the browser's downloads. */
async function received(response) {
  const note = JSON.parse(decodeURIComponent(response.headers.get("X-Note")));
  if (note.fate === "sent") {
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(await response.blob()), download: note.name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 30_000);
  }
  return note;
}

export class Saving {
  /** What Save anyway would do again. */
  #again = null;

  constructor(work, shelf) {
    Object.assign(this, { work, shelf });
  }

  #run(label, save) {
    if (this.work.isSaving) return;
    this.work.stopResting();
    this.work.jobs.runFirmly(label, async (signal) => {
      showSaved("Saving…");
      await this.work.told();
      await save(signal);
      await this.shelf.refresh();
      byId("save").scrollIntoView({ block: "nearest" });
    });
  }

  one(anyway = false) {
    this.#again = () => this.one(true);
    this.#run("Saving", async (signal) => {
      try {
        signal.throwIfAborted();
        const { fate, name, warnings } = await received(await this.work.withResult("save", { anyway }));
        showSaved([FATES[fate](name), ...warnings.map(sentence)].join("\n"));
      } catch (error) {
        const cause = error.cancelled || error.name === "AbortError" ? "" : ` ${sentence(error.message)}`;
        showSaved(`Not saved.${cause}`, { trouble: true, offersAnyway: error.wouldLose });
      }
    });
  }

  /** Every photo that is changed, and not saved as it is now. */
  all(anyway = false) {
    this.#again = () => this.all(true);
    this.#run("Saving all", async (signal) => {
      const counts = { saved: 0, "saved before": 0, "left as they were": 0, "not saved": 0, "not reached": 0 };
      const remarks = [];
      let offersAnyway = false;
      await this.shelf.refresh();
      for (const [photo, { name, saved }] of this.shelf.photos.entries()) {
        if (saved || signal.aborted) {
          counts[saved ? "saved before" : "not reached"]++;
          continue;
        }
        showSaved(`Saving ${photo + 1} of ${this.shelf.photos.length}: ${name}`);
        try {
          const { fate, warnings } = await received(await ask("POST", "save", { photo, all: true, anyway }));
          counts[fate === "left" ? "left as they were" : "saved"]++;
          remarks.push(...warnings.map((warning) => `${name}: ${warning}.`));
          await this.shelf.refresh();
        } catch (error) {
          counts[error.cancelled ? "not reached" : "not saved"]++;
          if (!error.cancelled) remarks.unshift(`${name}: ${error.message}.`);
          offersAnyway ||= error.wouldLose;
        }
      }
      const tally = Object.entries(counts).filter(([, count]) => count > 0).map(([what, count]) => `${count} ${count > 1 ? what : what.replace("they were", "it was")}`);
      const more = remarks.length > MOST_REMARKS ? [`And ${remarks.length - MOST_REMARKS} more.`] : [];
      const trouble = counts["not saved"] + counts["not reached"] > 0;
      showSaved([`${tally.join(", ")}.`, ...remarks.slice(0, MOST_REMARKS), ...more].join("\n"), { trouble, offersAnyway });
    });
  }

  anyway() {
    this.#again();
  }
}

// The words and the small pictures beside the photo. A file's name is only ever set as text.

import { isByHand } from "./steering.js";

export const byId = (id) => document.getElementById(id);

export const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;

/** Writing the same words again would have a screen reader say them again. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export const showError = (error) => setText(byId("error"), error ? sentence(error.message) : "");

const HINTS = {
  region: "Drag over what should be sharp. Or move the box with the arrow keys, size it with Shift, and press Enter.",
  line: "Zoom in, and drag along a streak from end to end. Or type its length and its angle.",
  disc: "Zoom in, and drag across a blurred point of light. Or type its width.",
};

export function showHint(marking) {
  byId("hint").hidden = !marking;
  setText(byId("hint"), HINTS[marking] ?? "");
  byId("stage").dataset.marking = marking ?? "";
}

export function showStatus(title, explanation = "", verdict = null) {
  setText(byId("verdict"), title);
  setText(byId("explanation"), explanation);
  if (verdict) byId("verdict").dataset.verdict = verdict;
  else delete byId("verdict").dataset.verdict;
}

export function showVerdict({ verdict, cause, advice, varying, warnings }, aim) {
  const where = ["the photo", "the region"][aim.regions.length] ?? "the regions";
  const removed = isByHand(aim) ? `The blur that you set was removed from ${where}.` : `A blur was found in ${where}, and removed.`;
  const [title, explanation] = {
    deblurred: ["Deblurred", varying && aim.regions.length === 0 ? "The blur varies over the frame, and was removed." : removed],
    "already-sharp": ["Already sharp", `There is no blur worth removing in ${where}, so nothing is changed.`],
    unreliable: ["Left as it was", `The blur could not be found with confidence: ${cause}.`],
  }[verdict];
  showStatus(title, [explanation, ...[advice ?? [], ...warnings].flat().map(sentence)].join(" "), verdict);
}

export function showKernel({ kernel: { width, height, taps }, varying, verdict }) {
  const image = new ImageData(width, height);
  const peak = taps.reduce((a, b) => Math.max(a, b));
  taps.forEach((tap, index) => {
    // The square root shows the faint parts of the trail.
    const grey = 255 * Math.sqrt(tap / peak);
    image.data.set([grey, grey, grey, 255], 4 * index);
  });
  Object.assign(byId("taps"), { width, height }).getContext("2d").putImageData(image, 0, 0);
  const what = verdict === "deblurred" ? "What the blur made of one point of light" : "The best guess, not applied";
  byId("kernel-caption").textContent = `${width} × ${height} pixels\n${what}${varying ? ", in the middle" : ""}`;
}

/** What Save has to say, beside its button. */
export function showSaved(text = "", { trouble = false, offersAnyway = false } = {}) {
  byId("saved").textContent = text;
  byId("saved").classList.toggle("trouble", trouble);
  if (!offersAnyway && document.activeElement === byId("anyway")) byId("save").focus();
  byId("anyway").hidden = !offersAnyway;
}

export function showJob(label, done) {
  document.body.classList.toggle("busy", label !== null);
  byId("task").textContent = label;
  if (done == null) byId("progress").removeAttribute("value");
  else byId("progress").value = done;
}

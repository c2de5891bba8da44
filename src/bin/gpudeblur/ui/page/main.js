// Ties the page's parts together, and says what each control does.

import { command } from "./command.js";
import { DECADE, showSettings } from "./controls.js";
import { picked, watchDrops } from "./drops.js";
import { Gestures } from "./gestures.js";
import { watchKeys } from "./keys.js";
import { byId, sentence, setText, showError, showHint, showJob, showKernel, showSaved, showStatus, showVerdict } from "./panel.js";
import { announce } from "./presence.js";
import { Saving } from "./saving.js";
import { ask, askJson } from "./server.js";
import { Shelf } from "./shelf.js";
import { Stage } from "./stage.js";
import { PLAIN_AIM, stroked } from "./steering.js";
import { Strip } from "./strip.js";
import { Views } from "./views.js";
import { Work } from "./work.js";

const NOT_CHOSEN = { force: false, candidate: null };

const settings = await askJson("GET", "settings");
const shelf = new Shelf(settings, update);
const work = new Work({
  onChange: update,
  onProgress(label, done) {
    showJob(label, done);
    if (label === null) shelf.refresh();
  },
  onError: showError,
  onLeave(followsSave) {
    // The outcome of a save that has just been waited for is still news.
    if (!followsSave) showSaved();
    gestures.endMarking(false);
    stage.reset(null);
    update();
  },
  onOpen({ photo, width, height, replaced, losses }) {
    stage.reset([width, height], photo);
    if (replaced) showSaved(`${shelf.photos[photo].name} has been saved. This is the photo as it came.`);
    else if (losses.length > 0) showSaved(sentence(`saving would lose something: ${losses.join("; ")}`), { trouble: true });
  },
  onReport({ report }) {
    showKernel(report);
    views.forgetResult();
  },
});
const saving = new Saving(work, shelf);
const strip = new Strip((photo) => work.choose(photo));
const stage = new Stage(() => {
  setText(byId("zoom"), `${Math.round(100 * stage.zoom)}%`);
  views.refresh();
});
const views = new Views(
  stage,
  () => ({ photo: work.open?.photo, steering: work.shown, deblurred: work.isDeblurred, exact: work.isExact }),
  { onError: showError, onShown: (state) => byId("stage").setAttribute("aria-busy", !state) },
);
const gestures = new Gestures(stage, {
  onRegion: (region) => aim({ regions: [...work.open.steering.regions, region], candidate: null }),
  onStroke: (shape, from, to) => aim({ ...stroked(shape, from, to), ...NOT_CHOSEN }),
  onMarking: update,
});

/** Makes the page say what the state is. */
function update() {
  const { open, job, chosen, resting } = work;
  const { report } = open ?? {};
  const { marking } = gestures;
  strip.show(shelf.photos, chosen);
  document.title = chosen === null ? "gpudeblur" : `${shelf.photos[chosen].name} – gpudeblur`;
  if (report) showVerdict(report, open.aim);
  else if (job) showStatus("Working…");
  else if (open) showStatus("Not deblurred yet", "Choose where to find the blur.");
  else if (chosen !== null) showStatus("Not opened");
  showSettings(work, marking);
  showHint(marking);
  byId("welcome").hidden = Boolean(open || job);
  byId("tools").hidden = !open;
  const isUnfinished = work.isDeblurred && !work.isExact;
  byId("draft").hidden = !(isUnfinished && (job || resting));
  byId("resume").hidden = !(isUnfinished && !job && !resting);
  byId("kernel").hidden = !(report && byId("show-kernel").checked);
  byId("same").hidden = !report;
  // What is being marked has no result yet. While it saves, a button keeps the focus.
  byId("save").disabled = !report || Boolean(marking) || job === "Finding the blur";
  byId("save-all").hidden = shelf.photos.length < 2;
  for (const id of ["save", "save-all"]) byId(id).setAttribute("aria-disabled", work.isSaving || byId(id).disabled);
  setText(byId("save"), open?.replaces ? "Save over the photo" : "Save");
  if (report) setText(byId("command"), command({ ...open, steering: work.shown }, settings));
  stage.setRegions(open?.steering.regions ?? []);
  views.refresh();
}

function aim(change) {
  gestures.endMarking(false);
  showSaved();
  work.aim(change);
  update();
}

function adjust(change) {
  showSaved();
  work.adjust(change);
}

/** Opens the first that is a photo, while the rest are still on their way. */
async function add(files) {
  let isOpened = false;
  for (const file of files) {
    let photo = null;
    const upload = async (signal) => void (photo = await shelf.add(file, signal));
    if (isOpened || work.isSaving) await upload().catch(showError);
    else if (!(await work.begin("Opening", upload))) {
      if (photo === null) return;
      // To open it now would cancel what the user has asked for since.
      isOpened = true;
    }
    if (!isOpened && photo !== null) {
      work.choose(photo);
      isOpened = true;
    }
  }
  if (!isOpened && files.some(({ path }) => path)) showError(new Error("there is no photo in that folder"));
}

async function quit() {
  const followsSave = work.isSaving;
  await work.jobs.cancel();
  // A save that has failed is not to be missed.
  if (followsSave && byId("saved").classList.contains("trouble")) return;
  await ask("POST", "quit").catch(() => {});
  const farewell = Object.assign(document.createElement("p"), { textContent: "gpudeblur has ended. This tab can be closed." });
  byId("welcome").replaceChildren(farewell);
  [work.chosen, work.open] = [null, null];
  stage.reset(null);
  update();
  showStatus("Ended");
  document.body.inert = true;
}

/** Zooms to the next power of √2, so that 100% is never stepped over. */
const zoomStep = (sign) => stage.zoomTo(2 ** ((sign * Math.floor(sign * 2 * Math.log2(stage.zoom) + 1.01)) / 2));
const mark = (what) => () => (gestures.marking === what ? gestures.endMarking(false) : gestures.startMarking(what));

function typeShape() {
  const fields = byId("line-row").hidden ? ["diameter"] : ["length", "angle"];
  if (!fields.every((id) => byId(id).reportValidity())) return;
  const [size, angle] = fields.map((id) => byId(id).valueAsNumber);
  aim({ ...(fields.length > 1 ? { line: size, angle, disc: null } : { line: null, angle: 0, disc: size }), ...NOT_CHOSEN });
}

function addPicked({ target }) {
  add(picked(target.files));
  target.value = "";
}

const clicks = {
  open: () => byId("files").click(),
  choose: () => byId("files").click(),
  "open-folder": () => byId("folder").click(),
  "choose-folder": () => byId("folder").click(),
  fit: () => stage.fit(),
  actual: () => stage.size && stage.zoomTo(1),
  in: () => stage.size && zoomStep(1),
  out: () => stage.size && zoomStep(-1),
  whole: () => aim({ regions: [], spreads: false, candidate: null }),
  region: mark("region"),
  regions: ({ target }) => target.value && aim({ regions: work.open.steering.regions.toSpliced(target.value, 1), candidate: null }),
  only: ({ target }) => aim({ spreads: !target.checked }),
  found: () => aim({ line: PLAIN_AIM.line, angle: PLAIN_AIM.angle, disc: PLAIN_AIM.disc }),
  line: mark("line"),
  disc: mark("disc"),
  force: ({ target }) => aim({ force: target.checked }),
  candidates: ({ target }) => target.closest("button") && aim({ candidate: target.closest("button").value, force: true }),
  best: () => aim(NOT_CHOSEN),
  "show-kernel": update,
  "show-alone": () => {
    stage.showsAlone = byId("show-alone").checked;
    stage.draw();
    views.refresh();
    if (!work.job) work.restore();
  },
  copy: () => navigator.clipboard.writeText(byId("command").textContent),
  cancel: () => (gestures.marking ? gestures.endMarking(false) : work.cancel()),
  resume: () => work.restore(),
  save: ({ detail }) => detail < 2 && saving.one(),
  "save-all": ({ detail }) => detail < 2 && saving.all(),
  anyway: ({ detail }) => detail < 2 && saving.anyway(),
  quit,
};
const inputs = {
  strength: ({ target }) => adjust({ strength: Number((10 ** (target.value / DECADE)).toPrecision(2)) }),
  amount: ({ target }) => adjust({ amount: target.value / 100 }),
  format: ({ target }) => adjust({ format: target.value || null }),
};
const changes = { length: typeShape, angle: typeShape, diameter: typeShape, files: addPicked, folder: addPicked };
const resets = { strength: () => adjust({ strength: 1 }), amount: () => adjust({ amount: 1 }) };
for (const [type, acts] of Object.entries({ click: clicks, input: inputs, change: changes, dblclick: resets })) {
  for (const [id, act] of Object.entries(acts)) byId(id).addEventListener(type, act);
}
// The footer lies over the panel's end, and must not hide what has the focus.
const footer = document.querySelector("footer");
new ResizeObserver(() => footer.parentElement.style.setProperty("--footer", `${footer.offsetHeight + 8}px`)).observe(footer);

watchKeys((step) => shelf.photos[work.chosen + step] && work.choose(work.chosen + step));
watchDrops(add, showError);
announce();
await shelf.refresh();
if (shelf.photos.length > 0) work.choose(settings.chosen ?? 0);
document.body.dataset.ready = "";

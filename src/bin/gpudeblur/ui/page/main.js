// The page's state, and what each control does to it.

import { watchDrops } from "./drops.js";
import { Gestures } from "./gestures.js";
import { byId, command, sentence, showJob, showKernel, showPhotos, showSaved, showStatus, showVerdict } from "./panel.js";
import { announce } from "./presence.js";
import { Jobs, ask, askJson } from "./server.js";
import { Stage } from "./stage.js";
import { Views } from "./views.js";

/** The slider's steps for a tenfold strength. */
const DECADE = 20;
/** The whole photo is restored once the slider has rested for this long. */
const REST_MS = 1000;

const settings = await askJson("GET", "settings");
/** Each has a name, a path for the command, its file or its place on the command line, and its settings. */
const photos = [];
let current = null;
/** What the program holds of the current photo: {id, extension, saved, losses, report, estimate, restoredAt}. */
let open = null;
let estimates = 0;
/** The timer of a restoration that is to come. */
let resting = null;
/** The label of the job that runs. */
let job = null;

const isDeblurred = () => open?.report?.verdict === "deblurred";
const isExact = () => Boolean(open?.report) && open.restoredAt === current.strength;
const showError = (error) => (byId("error").textContent = error ? sentence(error.message) : "");

const jobs = new Jobs({
  onError: showError,
  onProgress(label, done) {
    showJob((job = label), done);
    update();
  },
});
const stage = new Stage(() => {
  byId("zoom").textContent = `${Math.round(100 * stage.zoom)}%`;
  views.refresh();
});
const views = new Views(
  stage,
  () => ({ photo: open?.id, estimate: open?.estimate, strength: current?.strength, deblurred: isDeblurred(), exact: isExact() }),
  { onError: showError, onShown: (state) => byId("stage").setAttribute("aria-busy", !state) },
);
const gestures = new Gestures(stage, { onRegion: steer, onMarking: update });

/** Makes the panel say what the state is. */
function update() {
  const { report } = open ?? {};
  const marking = Boolean(gestures.marking);
  showPhotos(photos, current, choose);
  if (report) showVerdict(report, current.region);
  else if (job) showStatus("Working…");
  else if (open) showStatus("Not deblurred yet", "Choose where to find the blur.");
  else if (current) showStatus("Not opened");
  byId("welcome").hidden = Boolean(open || job);
  byId("tools").hidden = !open;
  byId("hint").hidden = !marking;
  byId("stage").classList.toggle("marking", marking);
  const isUnfinished = isDeblurred() && !isExact();
  byId("draft").hidden = !(isUnfinished && (job || resting));
  byId("resume").hidden = !(isUnfinished && !job && !resting);
  byId("kernel").hidden = !(report && byId("show-kernel").checked);
  byId("same").hidden = !report;
  byId("whole").disabled = byId("region").disabled = !open;
  byId("whole").setAttribute("aria-pressed", !stage.region);
  byId("region").setAttribute("aria-pressed", Boolean(stage.region));
  byId("strength").disabled = !isDeblurred() || job === "Saving";
  // A box that is being marked has no result yet. While it saves, the button keeps the focus.
  byId("save").disabled = !report || marking || job === "Finding the blur";
  byId("save").setAttribute("aria-disabled", job === "Saving" || byId("save").disabled);
  if (!current) return;
  byId("save").textContent = current.replaces ? "Save over the photo" : "Save";
  byId("strength-value").textContent = current.strength;
  byId("strength").setAttribute("aria-valuetext", current.strength);
  const line = command(current, settings);
  if (byId("command").textContent !== line) byId("command").textContent = line;
}

function add(entries) {
  const added = entries.map((entry) => ({ strength: 1, region: null, ...entry }));
  photos.push(...added);
  if (added.length > 0) choose(added[0]);
}

const addFiles = (files) => add([...files].map((file) => ({ name: file.name, path: file.name, file })));

function stopResting() {
  clearTimeout(resting);
  resting = null;
}

/** Runs a job that the user asked for. */
function begin(label, work) {
  stopResting();
  return jobs.run(label, (signal) => {
    showError(null);
    return work(signal);
  });
}

async function choose(photo) {
  const followsSave = job === "Saving";
  const opened = await begin("Opening", async (signal) => {
    // The outcome of a save that has just been waited for is still news.
    if (!followsSave) showSaved();
    gestures.endMarking(false);
    [current, open] = [photo, null];
    stage.reset(null);
    byId("strength").value = Math.round(DECADE * Math.log10(photo.strength));
    update();
    if (photo.file?.size > settings.mostBytes) {
      throw new Error("this file is too large to drop; name it after gpudeblur ui instead");
    }
    const extension = /\.([a-z0-9]+)$/i.exec(photo.name)?.[1];
    open = await askJson("POST", "open", { given: photo.given, extension }, { body: photo.file, signal });
    stage.reset([open.width, open.height]);
    if (open.saved) showSaved(`${photo.name} has been saved. This is the photo as it came.`);
    else if (open.losses.length > 0) showSaved(sentence(`saving would lose something: ${open.losses.join("; ")}`), { trouble: true });
  });
  if (opened) await estimate("asked" in photo ? photo.asked : photo.region);
}

async function estimate(region) {
  // It stays with the photo if another is chosen meanwhile.
  const photo = Object.assign(current, { asked: region });
  const estimated = await begin("Finding the blur", async () => {
    stage.region = region;
    stage.draw();
    try {
      const report = await askJson("POST", "estimate", { photo: open.id, region });
      Object.assign(open, { report, estimate: ++estimates, restoredAt: null });
      current.region = region;
      showKernel(report);
      for (const layer of ["after", "alone"]) stage.setLayer(layer, null);
    } catch (error) {
      if (!error.cancelled) delete photo.asked;
      throw error;
    } finally {
      if (!gestures.marking) stage.region = current.region;
      stage.draw();
    }
  });
  await views.refresh();
  if (estimated && !job) await restore();
}

function steer(region) {
  showSaved();
  estimate(region);
}

async function restore() {
  if (!open?.report || isExact()) return;
  await begin("Restoring", () => withResult("restore"));
}

/** Makes a request after which the program holds the whole result. */
async function withResult(route, parameters = {}) {
  const { strength } = current;
  if (open.restoredAt !== strength) open.restoredAt = null;
  const response = await ask("POST", route, { photo: open.id, strength, ...parameters });
  open.restoredAt = strength;
  views.refresh();
  return response;
}

function setStrength() {
  current.strength = Number((10 ** (byId("strength").value / DECADE)).toPrecision(2));
  showSaved();
  showError(null);
  if (job === "Restoring") jobs.cancel();
  stopResting();
  resting = setTimeout(() => {
    stopResting();
    if (!job) restore();
    update();
  }, REST_MS);
  update();
  views.refresh();
}

function save(anyway = null) {
  if (job === "Saving") return;
  stopResting();
  jobs.runFirmly("Saving", async () => {
    showSaved("Saving…");
    try {
      const response = await withResult("save", { anyway });
      const warnings = response.headers.get("X-Warnings").split(",").filter(Boolean).map(decodeURIComponent);
      showSaved([current.replaces ? replaced() : download(await response.blob()), ...warnings.map(sentence)].join("\n"));
    } catch (error) {
      const cause = error.cancelled ? "" : ` ${sentence(error.message)}`;
      showSaved(`Not saved.${cause}`, { trouble: true, offersAnyway: error.wouldLose });
    }
    byId("save").scrollIntoView({ block: "nearest" });
  });
}

function replaced() {
  open.saved ||= isDeblurred();
  return `${isDeblurred() ? `Replaced ${current.name}` : `${current.name} is ${open.saved ? "back" : "left"} as it was`}. Quit to return to your editor.`;
}

function download(file) {
  const name = `${current.name.replace(/(?<=.)\.[^.]*$/, "")}-deblurred.${open.extension}`;
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  return `Saved as ${name}.`;
}

async function quit() {
  const followsSave = job === "Saving";
  await jobs.cancel();
  // A save that has failed is not to be missed.
  if (followsSave && byId("saved").classList.contains("trouble")) return;
  await ask("POST", "quit").catch(() => {});
  const farewell = Object.assign(document.createElement("p"), { textContent: "gpudeblur has ended. This tab can be closed." });
  byId("welcome").replaceChildren(farewell);
  [current, open] = [null, null];
  stage.reset(null);
  update();
  showStatus("Ended");
  document.body.inert = true;
}

function cancel() {
  if (gestures.marking) return gestures.endMarking(false);
  stopResting();
  showError(null);
  delete current?.asked;
  jobs.cancel({ insisting: true });
  update();
}

/** Zooms to the next power of √2, so that 100% is never stepped over. */
const zoomStep = (sign) => stage.zoomTo(2 ** ((sign * Math.floor(sign * 2 * Math.log2(stage.zoom) + 1.01)) / 2));

const clicks = {
  open: () => byId("files").click(),
  choose: () => byId("files").click(),
  fit: () => stage.fit(),
  actual: () => stage.size && stage.zoomTo(1),
  in: () => stage.size && zoomStep(1),
  out: () => stage.size && zoomStep(-1),
  region: () => (gestures.marking ? gestures.endMarking(false) : gestures.startMarking()),
  whole: () => {
    gestures.endMarking(false);
    if (stage.region || !(open.report || job)) steer(null);
  },
  "show-kernel": update,
  "show-alone": () => {
    stage.showsAlone = byId("show-alone").checked;
    stage.draw();
    views.refresh();
    if (!job) restore();
  },
  copy: () => navigator.clipboard.writeText(byId("command").textContent),
  cancel,
  resume: restore,
  save: ({ detail }) => detail < 2 && save(),
  anyway: ({ detail }) => detail < 2 && save(true),
  quit,
};
for (const [id, act] of Object.entries(clicks)) byId(id).addEventListener("click", act);

const keys = { o: "open", s: "save", r: "region", k: "show-kernel", l: "show-alone", 0: "fit", 1: "actual", "+": "in", "=": "in", "-": "out", escape: "cancel" };
addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  const isBrowsers = event.altKey || ((event.ctrlKey || event.metaKey) && key !== "o" && key !== "s");
  if (!Object.hasOwn(keys, key) || isBrowsers || document.body.inert) return;
  event.preventDefault();
  // Saving may replace a file, so it takes more than a stray key.
  if (key !== "s" || event.ctrlKey || event.metaKey) byId(keys[key]).click();
});

byId("strength").addEventListener("input", setStrength);
byId("strength").addEventListener("dblclick", ({ target }) => {
  target.value = 0;
  setStrength();
});
byId("files").addEventListener("change", ({ target }) => {
  addFiles(target.files);
  target.value = "";
});
// The footer lies over the panel's end, and must not hide what has the focus.
const footer = document.querySelector("footer");
new ResizeObserver(() => footer.parentElement.style.setProperty("--footer", `${footer.offsetHeight + 8}px`)).observe(footer);

watchDrops(addFiles);
announce();
add(settings.photos.map((photo, given) => ({ ...photo, given, replaces: settings.inPlace.length > 0 })));
document.body.dataset.ready = "";

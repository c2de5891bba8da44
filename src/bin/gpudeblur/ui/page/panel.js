// The words and the small pictures beside the photo. A file's name is only ever set as text.

export const byId = (id) => document.getElementById(id);

export const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;

export function showPhotos(photos, current, onChoose) {
  const list = byId("photos");
  for (const photo of photos.slice(list.children.length)) {
    const button = Object.assign(document.createElement("button"), { textContent: photo.name, title: photo.name });
    button.addEventListener("click", () => onChoose(photo));
    list.append(button);
  }
  for (const [index, photo] of photos.entries()) {
    const button = list.children[index];
    if (photo === current && button.ariaCurrent !== "true") list.scrollTop = button.offsetTop - list.clientHeight / 2;
    button.setAttribute("aria-current", photo === current);
  }
  document.title = current ? `${current.name} – gpudeblur` : "gpudeblur";
}

export function showStatus(title, explanation = "", verdict = null) {
  // Writing the same words again would have a screen reader say them again.
  for (const [id, text] of [["verdict", title], ["explanation", explanation]]) {
    if (byId(id).textContent !== text) byId(id).textContent = text;
  }
  if (verdict) byId("verdict").dataset.verdict = verdict;
  else delete byId("verdict").dataset.verdict;
}

export function showVerdict({ verdict, cause, advice, varying, warnings }, region) {
  const where = region ? "the region" : "the photo";
  const [title, explanation] = {
    deblurred: ["Deblurred", varying ? "The blur varies over the frame, and was removed." : `A blur was found${region ? " in the region," : ""} and removed.`],
    "already-sharp": ["Already sharp", `There is no blur worth removing in ${where}, so nothing is changed.`],
    unreliable: ["Left as it was", `The blur could not be found with confidence: ${cause}.`],
  }[verdict];
  showStatus(title, [explanation, advice ?? [], ...warnings.map(sentence)].flat().join(" "), verdict);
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

/** The command that gives the same file: for a POSIX shell, or on Windows for PowerShell. */
export function command({ path, strength, region, replaces }, { flags, inPlace, windows }) {
  const quoted = (word) =>
    /^[\w./:+-]+$/.test(word) ? word : `'${windows ? word.replace(/['‘’‚‛]/g, "$&$&") : word.replaceAll("'", "'\\''")}'`;
  // A name could be taken for a flag, or for one of the commands.
  const words = ["gpudeblur", quoted(/^-|^\w+$/.test(path) ? `./${path}` : path)];
  if (region) words.push("--region", windows ? `"${region}"` : region);
  if (strength !== 1) words.push("--strength", strength);
  return [...words, ...flags.map(quoted), ...(replaces ? inPlace : [])].join(" ");
}

// Files and folders that are dragged onto the page, or picked. Each comes as {file}, with a `path` if it lay in a folder.

const byPath = (a, b) => (a.path ?? "").localeCompare(b.path ?? "", undefined, { numeric: true });
const isShown = ({ path }) => !path || !/(^|\/)\./.test(path);

export const picked = (files) =>
  [...files].map((file) => ({ file, path: file.webkitRelativePath || undefined })).filter(isShown).sort(byPath);

async function* within(folder) {
  const reader = folder.createReader();
  const more = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let entries = await more(); entries.length > 0; entries = await more()) {
    for (const entry of entries) {
      if (entry.isDirectory) yield* within(entry);
      else yield { file: await new Promise((resolve, reject) => entry.file(resolve, reject)), path: entry.fullPath.slice(1) };
    }
  }
}

async function dropped({ items }) {
  // They can be asked for only during the event.
  const things = [...items].filter(({ kind }) => kind === "file").map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
  const files = [];
  for (const [entry, file] of things) {
    if (entry?.isDirectory) for await (const found of within(entry)) files.push(found);
    else files.push({ file });
  }
  return files.filter(isShown).sort(byPath);
}

export function watchDrops(onFiles, onError) {
  const show = (dropping) => document.body.classList.toggle("dropping", dropping);
  // Unless all of these are refused to the browser, it opens the file itself.
  for (const type of ["dragenter", "dragover", "drop"]) {
    addEventListener(type, (event) => {
      event.preventDefault();
      show(type !== "drop");
      if (type === "drop") dropped(event.dataTransfer).then(onFiles, onError);
    });
  }
  addEventListener("dragleave", ({ relatedTarget }) => relatedTarget || show(false));
}

// Files that are dragged onto the page.

export function watchDrops(onFiles) {
  const show = (dropping) => document.body.classList.toggle("dropping", dropping);
  // Unless all of these are refused to the browser, it opens the file itself.
  for (const type of ["dragenter", "dragover", "drop"]) {
    addEventListener(type, (event) => {
      event.preventDefault();
      show(type !== "drop");
      if (type === "drop") onFiles(event.dataTransfer.files);
    });
  }
  addEventListener("dragleave", ({ relatedTarget }) => relatedTarget || show(false));
}

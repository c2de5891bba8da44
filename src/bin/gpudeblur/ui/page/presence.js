// Tells the program when this page comes and goes: as an editor's helper, it ends with its last page.

function arrive() {
  sessionStorage.counted = "yes";
  navigator.sendBeacon("arrive");
}

export function announce() {
  // A page that was discarded, or that crashed, could not say that it left. A copy of a tab has its storage, but is new.
  const isReloaded = document.wasDiscarded || performance.getEntriesByType("navigation")[0]?.type === "reload";
  if (!(isReloaded && sessionStorage.counted)) arrive();
  addEventListener("pagehide", () => {
    delete sessionStorage.counted;
    navigator.sendBeacon("leave");
  });
  addEventListener("pageshow", ({ persisted }) => persisted && arrive());
}

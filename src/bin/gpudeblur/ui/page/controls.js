// The panel's controls, as they show the settings of the photo that is open.

import { byId, setText } from "./panel.js";
import { address } from "./server.js";
import { isByHand } from "./steering.js";

/** The strength's steps for a tenfold one. */
export const DECADE = 20;

const CANDIDATES = {
  refined: "One blur, refined",
  step: "One blur, first guess",
  search: "One blur, searched",
  grid: "Varying",
  local: "Varying freely",
  line: "Line",
  disc: "Disc",
};

const press = (id, pressed) => byId(id).setAttribute("aria-pressed", Boolean(pressed));

/** Fills a list anew only if its `content` has changed, and keeps the focus at its place in it. */
function fill(list, content, make) {
  if (list.dataset.content === JSON.stringify(content)) return;
  const focused = [...list.children].indexOf(document.activeElement);
  list.dataset.content = JSON.stringify(content);
  list.replaceChildren(...content.map(make));
  if (focused >= 0) (list.children[focused] ?? list.lastElementChild ?? byId("region")).focus();
}

/** `marking` is what is being marked on the photo, if anything is. */
export function showSettings(work, marking) {
  const { open, isDeblurred, isSaving } = work;
  for (const id of ["whole", "region", "found", "line", "disc", "format"]) byId(id).disabled = !open;
  for (const id of ["strength", "amount"]) byId(id).disabled = !isDeblurred || isSaving;
  const { regions = [], spreads, force, candidate, line = null, angle, disc = null, strength = 1, amount = 1, format } = open?.steering ?? {};
  const shape = marking && marking !== "region" ? marking : line !== null ? "line" : disc !== null ? "disc" : "found";

  byId("strength").value = Math.round(DECADE * Math.log10(strength));
  byId("strength").setAttribute("aria-valuetext", strength);
  byId("amount").value = Math.round(100 * amount);
  setText(byId("strength-value"), `${strength}`);
  setText(byId("amount-value"), `${Math.round(100 * amount)}%`);

  press("whole", regions.length === 0 && marking !== "region");
  press("region", regions.length > 0 || marking === "region");
  setText(byId("region"), regions.length > 0 ? "Add a region" : "A region");
  fill(byId("regions"), regions, ([, , width, height], index) =>
    Object.assign(document.createElement("button"), { textContent: `${width} × ${height}`, value: index, ariaLabel: `Remove region ${index + 1}` }),
  );
  byId("only-row").hidden = regions.length === 0 || shape !== "found";
  byId("only").checked = !spreads;

  for (const id of ["found", "line", "disc"]) press(id, shape === id);
  byId("line-row").hidden = shape !== "line";
  byId("disc-row").hidden = shape !== "disc";
  for (const [id, value] of Object.entries({ length: line, angle, diameter: disc })) {
    if (document.activeElement !== byId(id)) byId(id).value = value ?? "";
  }

  const isFound = Boolean(open?.report) && !isByHand(open.aim);
  byId("force-row").hidden = !(isFound && (force || !isDeblurred) && !candidate);
  byId("force").checked = Boolean(force);
  showCandidates(isFound && shape === "found" ? open : null);
  byId("format-row").hidden = Boolean(open?.replaces);
  byId("format").value = format ?? "";
}

function showCandidates(open) {
  const names = Object.keys(CANDIDATES).filter((name) => open?.report.candidates.includes(name));
  byId("choices").hidden = names.length < 2;
  const crops = names.map((name) => [name, address("crop", { photo: open.photo, ...open.aim, of: name })]);
  fill(byId("candidates"), crops, ([value, src]) => {
    const button = Object.assign(document.createElement("button"), { value });
    button.append(Object.assign(new Image(), { src, alt: "", draggable: false }), CANDIDATES[value]);
    return button;
  });
  const taken = open?.steering.candidate ?? (open?.report.verdict === "deblurred" && open.aim.regions.length === 0 && open.report.candidates[0]);
  for (const button of byId("candidates").children) button.setAttribute("aria-pressed", button.value === taken);
  byId("best").hidden = !open?.steering.candidate;
}

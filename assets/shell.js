// Keys and tooltips that work on every page of the dashboard.

document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || keyIsTaken(event)) return;
  const name = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
  if (!name) return;
  event.preventDefault();
  document.querySelector(`.st-key-${name} button`)?.click();
});

// One tooltip for all terms, placed over the page so that no scrolling panel cuts it off.
const meaning = element("div", "lf-meaning");
meaning.role = "tooltip";

function explainTerm({ target }) {
  const term = target.closest?.(".lf-term");
  if (!term) return meaning.remove();
  meaning.textContent = term.dataset.meaning;
  document.body.append(meaning);
  const { left, top, bottom } = term.getBoundingClientRect();
  const fitsBelow = bottom + meaning.offsetHeight + 12 < innerHeight;
  meaning.style.left = `${Math.min(left, innerWidth - meaning.offsetWidth - 12)}px`;
  meaning.style.top = `${fitsBelow ? bottom + 6 : top - meaning.offsetHeight - 6}px`;
}

document.addEventListener("pointerover", explainTerm);
document.addEventListener("focusin", explainTerm);

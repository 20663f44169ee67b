// Undo and redo from the keyboard, on every page of the dashboard.

document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || keyIsTaken(event)) return;
  const name = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
  if (!name) return;
  event.preventDefault();
  document.querySelector(`.st-key-${name} button`)?.click();
});

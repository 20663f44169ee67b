// The Streamlit component behind cards.clickable: HTML from an escaping template, whose clicks go to Python.

const REMEMBERED = 8;
const pageLoad = String(Math.random());
let count = 0;

export default function ({ data, parentElement, setStateValue }) {
  let root = parentElement.querySelector(".lf-clickable");
  if (!root) {
    root = parentElement.appendChild(document.createElement("div"));
    Object.assign(root, { className: "lf-clickable", recent: [] });
  }
  if (root.shown !== data) {
    const controls = () => [...root.querySelectorAll("button")];
    const focused = controls().indexOf(document.activeElement);
    root.innerHTML = root.shown = data;
    controls()[focused]?.focus({ preventScroll: true });
  }
  root.onclick = ({ target }) => {
    const source = target.closest("[data-act]");
    if (!source) return;
    const subject = source.closest(".lf-card")?.querySelector("[data-subject]")?.value ?? "null";
    const click = { act: source.dataset.act, value: JSON.parse(source.dataset.value), subject: JSON.parse(subject) };
    // A busy server sees only the latest value, so each one repeats the last few numbered clicks.
    root.recent = [...root.recent.slice(-REMEMBERED), { ...click, load: pageLoad, number: ++count }];
    setStateValue("clicks", root.recent);
  };
}

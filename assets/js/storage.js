// Keeping work in the browser.
//
// sessionStorage holds this tab's own record and its place in that model, so a refresh brings back exactly what the tab showed.
// localStorage holds a slot for each changed model. A tab writes only to slots that it made, and only
// while their stamp is still its own, so no tab overwrites another's work.

const TAB = "lifagu:tab";
const PLACE = "lifagu:place";
const DRAFT = "lifagu:draft:";
const SLOT = "lifagu:model:";

function stored(area, key) {
  try {
    return JSON.parse(globalThis[area].getItem(key));
  } catch {
    return null;
  }
}

/** The kept models, newest first. */
function slots() {
  try {
    return Object.keys(localStorage).filter((key) => key.startsWith(SLOT))
      .map((key) => ({ key, ...stored("localStorage", key) }))
      .filter((slot) => slot.record)
      .sort((a, b) => b.saved - a.saved);
  } catch {
    return [];
  }
}

const token = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

/** An unchanged example is the visitor's work once they have given evidence for it. */
const isWork = ({ graph, changed, example, given }) => graph || (!changed && example && Object.keys(given).length);

const settingsOf = ({ graph, example, theta, strategy, tolerance, given }) =>
  JSON.stringify([graph ? null : example, theta, strategy, tolerance, given]);

const sameWork = (a, b) => a.graph === b.graph && settingsOf(a) === settingsOf(b);

function writeSlot(tab, record) {
  const owned = tab.slots[record.document];
  const before = owned && stored("localStorage", owned.key);
  const intact = before && before.stamp === owned.stamp;
  const twin = isWork(record) && slots().find((slot) => sameWork(slot.record, record));
  if (twin || !isWork(record)) {
    // Undo has led back to an example, or to work that is kept already. What was undone must not come back.
    if (intact && twin?.key !== owned.key && (twin || !record.changed)) localStorage.removeItem(owned.key);
    if (twin) localStorage.setItem(twin.key, JSON.stringify({ stamp: twin.stamp, saved: Date.now(), record: twin.record }));
    return;
  }
  const [key, stamp] = [intact ? owned.key : SLOT + token(), token()];
  localStorage.setItem(key, JSON.stringify({ stamp, saved: Date.now(), record }));
  tab.slots[record.document] = { key, stamp };
}

/** Return whether all was written. */
function write(record) {
  const tab = { slots: {}, ...stored("sessionStorage", TAB) };
  const attempt = (action) => {
    try {
      action();
      return true;
    } catch {
      return false;
    }
  };
  const writeTab = (kept) => sessionStorage.setItem(TAB, JSON.stringify({ ...tab, record: kept }));
  const inSlot = attempt(() => writeSlot(tab, record)) || !record.graph;
  const inTab = attempt(() => writeTab(record));
  // An older version must not come back as if it were the latest.
  if (!inTab) attempt(() => writeTab({ ...record, graph: null }));
  return inSlot && inTab;
}

let asked, written, wake;

// After a restart the server waits for a click, which would be lost on its empty session. Wake it first.
new MutationObserver(([{ target }]) => {
  if (target.dataset.testConnectionState === "CONNECTED") wake?.();
}).observe(document.body, { subtree: true, attributeFilter: ["data-test-connection-state"] });

/** Python first asks for what was kept. Only then does it send the record to keep, and where in it the tab is. */
function keep(parent, { visit, asking, record, here }, send) {
  if (here) writePlace(here);
  if (asking && asked !== visit) {
    asked = visit;
    const own = stored("sessionStorage", TAB)?.record;
    const left = stored("sessionStorage", PLACE);
    const place = own && left?.document === own.document ? left.place : null;
    send({ own, place, latest: own ? null : slots()[0]?.record, drafts: drafts(), bulky: true });
  }
  if (!record) return;
  wake = () => send({});
  document.body.dataset.lifagu = "ready";
  const text = JSON.stringify(record);
  if (text !== written && !write(record)) send({ full: true });
  written = text;
  document.body.dataset.lifaguKept = record.edit;
}

/** Note where in its model this tab is, for a refresh. */
function writePlace(here) {
  try {
    sessionStorage.setItem(PLACE, JSON.stringify(here));
  } catch {
    // With the storage full or switched off, a refresh starts at the first step.
  }
}

/** Keep some unfinished work for a refresh, or forget it. */
function draft(parent, { name, value }) {
  try {
    sessionStorage.removeItem(DRAFT + name); // an older one must not come back if this one does not fit
    if (value !== null) sessionStorage.setItem(DRAFT + name, JSON.stringify(value));
  } catch {
    // With the storage full or switched off, it lasts until the refresh.
  }
}

// Streamlit hears of typing only when the box is left. So it is kept at each key, and Escape leaves the box first.
const typingIn = ({ target }) => target.closest?.("[class*=st-key-typed_]")?.className.match(/st-key-(typed_\w+)/)[1];
addEventListener("input", (event) => {
  const name = typingIn(event);
  if (name) draft(null, { name, value: { document: stored("sessionStorage", TAB)?.record.document, text: event.target.value } });
}, true);
addEventListener("keydown", (event) => {
  if (event.key !== "Escape" || !typingIn(event)) return;
  event.stopImmediatePropagation();
  const close = event.target.closest("[role=dialog]")?.querySelector("button[aria-label=Close]");
  event.target.blur();
  setTimeout(() => close?.click(), 50);
}, true);

function drafts() {
  try {
    const keys = Object.keys(sessionStorage).filter((key) => key.startsWith(DRAFT));
    return Object.fromEntries(keys.map((key) => [key.slice(DRAFT.length), stored("sessionStorage", key)]));
  } catch {
    return {};
  }
}

/** List the kept models, to open or remove. */
function shelf(parent, data, send) {
  const root = parent.querySelector(".lf-shelf") ?? parent.appendChild(element("div", "lf-shelf"));
  const row = ({ key, saved, record }) => {
    const when = new Date(saved).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
    const given = Object.keys(record.given ?? {}).length;
    const details = [when, record.action, ...(given ? [`evidence on ${given}`] : [])].join(" · ");
    const name = element("span", "", record.name || "Untitled model", element("small", "", details));
    const remove = () => {
      if (!confirm(`Remove "${record.name || "Untitled model"}" of ${when} from this browser?`)) return;
      localStorage.removeItem(key);
      shelf(parent, data, send);
    };
    return element("div", "", name, button("Open", () => send({ record, bulky: true })), button("Remove", remove, "remove"));
  };
  const rows = slots().map(row);
  root.replaceChildren(...(rows.length ? rows : ["Nothing yet. A model is kept here once you change it, upload it or give evidence."]));
}

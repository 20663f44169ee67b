// Using the graph from the keyboard. A cursor walks the nodes, and each is announced as it is reached.

const KEY_HELP = "↑ ↓ go through the nodes, N through a node's neighbours. Enter selects. + − zoom, 0 fits.";
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const NUDGE = 20;

class Keyboard {
  constructor(view) {
    /** `anchor` is the node whose neighbours N goes through. */
    Object.assign(this, { view, cursor: null, anchor: null });
    this.status = Object.assign(element("div", "lf-status"), { role: "status" });
  }

  /** `target` is the element that takes the focus. */
  listen(target) {
    Object.assign(target, { role: "application", tabIndex: 0 });
    target.setAttribute("aria-description", KEY_HELP);
    target.addEventListener("keydown", (event) => {
      if (!event.altKey && this.handle(event) !== false) event.preventDefault();
    });
    target.addEventListener("keyup", ({ key }) => key === "Tab" && (this.status.textContent = KEY_HELP));
    target.addEventListener("blur", () => this.leave());
    target.addEventListener("pointerdown", () => this.leave());
  }

  leave() {
    this.status.textContent = "";
    if (!this.shown) return;
    this.shown = false;
    this.view.redraw();
  }

  /** Act on a key. Return false if it is not one of ours. */
  handle({ key, shiftKey, ctrlKey, metaKey }) {
    const { view } = this;
    const { multiple, shortcuts, playback } = view.data;
    const node = this.shown && view.drawn.get(this.cursor);
    if (ctrlKey || metaKey) return key === "a" && multiple ? view.select([...view.nodes.keys()]) : false;
    if (key in ARROWS && shiftKey) return view.nudge(...ARROWS[key].map((sign) => sign * NUDGE));
    // On the Steps page, left and right belong to the player.
    if (key in ARROWS && (!playback || ARROWS[key][1])) return this.walk(ARROWS[key][0] + ARROWS[key][1]);
    if (node?.bars?.rows[key - 1]) return view.observe(node, node.bars.rows[key - 1]);
    switch (key) {
      case "n": case "N": return this.visitNeighbour(shiftKey ? -1 : 1);
      case "Enter": case " ": return node ? view.pick(node.id, shiftKey) : false;
      case "Escape": return view.select([]);
      case "Delete": case "Backspace": return shortcuts && view.selected.length ? view.act("delete") : false;
      case "+": case "=": return view.camera.zoom(1.3);
      case "-": return view.camera.zoom(1 / 1.3);
      case "0": return view.camera.fit();
      default: return false;
    }
  }

  walk(by) {
    const ids = [...this.view.nodes.keys()];
    const resumed = [this.view.selected.at(-1), this.cursor].find((id) => this.view.nodes.has(id));
    this.anchor = this.shown ? cycled(ids, this.cursor, by) : resumed ?? ids[0];
    this.moveTo(this.anchor);
  }

  visitNeighbour(by) {
    if (this.shown) this.moveTo(cycled(this.view.neighbours(this.anchor), this.cursor, by));
  }

  moveTo(id) {
    const { view } = this;
    if (!view.nodes.has(id)) return;
    [this.cursor, this.shown] = [id, true];
    view.camera.reveal(view.nodes.get(id));
    // The description keeps to the half of the canvas that the cursor is not in.
    this.status.classList.toggle("lf-above", view.nodes.get(id).y > view.camera.state.position.y);
    view.redraw();
    this.announce();
  }

  announce() {
    const { view } = this;
    const node = this.shown && view.current().get(this.cursor);
    if (!node) return;
    const neighbours = joinedTo(view.neighbours(node.id).map((id) => view.nodes.get(id)));
    const what = described(node, view.data) + (node.selected ? ", selected" : "");
    const text = `${node.name}: ${what}. Joined to ${neighbours}.${node.bars ? " 1, 2, … observe a state." : ""}`;
    if (text !== this.status.textContent) this.status.textContent = text;
  }
}

/** The item `by` places after `current` in a ring, or the first if `current` is not in it. */
function cycled(items, current, by) {
  const at = items.indexOf(current);
  return items.at(at < 0 ? 0 : (at + by) % items.length);
}

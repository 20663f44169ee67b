// "Predict the next step": the user picks the nodes that will split off, then sees the answer.

const MARKS = { picked: "#882255", right: "#009E73", missed: "#E69F00", wrong: "#D55E00" };

class Quiz {
  constructor(player) {
    Object.assign(this, { player, picked: new Set(), marks: null });
    this.box = Object.assign(element("input"), { type: "checkbox" });
    this.box.onchange = () => this.switched();
    this.toggle = element("label", "lf-toggle", this.box, "Predict the next step");
    this.panel = element("div", "lf-quiz");
    player.view.intercept = (id) => this.pick(id);
  }

  /** Whether the next step is a half-round that has yet to be guessed. */
  get asking() {
    const { step, last, playback } = this.player;
    return this.box.checked && !this.marks && step >= playback.transferStep && step < last - 1;
  }

  get askedKind() {
    const { step, playback } = this.player;
    return (step - playback.transferStep) % 2 ? "variable" : "factor";
  }

  switched() {
    const { player } = this;
    player.send({ type: "predict", on: this.box.checked });
    this.reset();
    player.view.select([]);
    // A half-round that has not yet parted anything is the one to guess.
    const underWay = this.box.checked && player.half && player.clock.time <= GATHERED;
    player.jump(underWay ? player.step - 1 : player.step);
    if (this.box.checked && !this.asking) player.jump(player.playback.transferStep);
  }

  reset() {
    this.picked.clear();
    this.marks = null;
  }

  pick(id) {
    if (!this.asking) return false;
    const i = this.player.view.scene.nodes.findIndex((node) => node.id === id);
    if (this.player.view.scene.nodes[i]?.kind === this.askedKind && !this.picked.delete(i)) this.picked.add(i);
    this.player.show();
    return true;
  }

  /** While a question or its answer is shown, only the nodes with a mark stand out. */
  restyle(node, i) {
    if (!this.marks && !this.asking) return;
    node.mark = this.marks ? this.marks.get(i) : this.picked.has(i) && "picked";
    node.halos = node.mark ? [MARKS[node.mark]] : [];
  }

  /** Called on "next": reveal an open question, or put the answer away and ask the following one. */
  holdsBack() {
    const { player } = this;
    if (this.asking) {
      const marks = this.graded();
      player.go(player.step + 1);
      this.marks = marks;
    } else if (this.marks && player.step < player.last - 1) {
      this.reset();
      player.jump(player.step);
    } else return false;
    player.show();
    return true;
  }

  /** The drawn nodes of each class, by their colour after the next step. Those that keep it are under `undefined`. */
  splits() {
    const { colours, playback, step, view } = this.player;
    const next = new Map(playback.changes[step + 1] ?? []);
    const classes = Map.groupBy(view.scene.nodes.keys(), (i) => `${view.scene.nodes[i].kind}${colours[i]}`);
    return [...classes.values()].map((members) => Map.groupBy(members, (i) => next.get(i)));
  }

  /** Where parts tie for largest, either may be thought of as the one that stays. Python counts undrawn nodes too. */
  graded() {
    const ties = this.player.playback.ties[this.player.step + 1] ?? [];
    const picks = (part) => part.filter((i) => this.picked.has(i)).length;
    const marks = new Map([...this.picked].map((i) => [i, "wrong"]));
    for (const parts of this.splits()) {
      const staying = [parts.get(undefined) ?? [], ...ties.map((colour) => parts.get(colour)).filter(Boolean)]
        .reduce((best, part) => (picks(part) < picks(best) ? part : best));
      for (const i of [...parts.values()].filter((part) => part !== staying).flat()) {
        marks.set(i, this.picked.has(i) ? "right" : "missed");
      }
    }
    return marks;
  }

  verdict() {
    const count = (mark) => [...this.marks.values()].filter((other) => other === mark).length;
    if (!this.marks.size) return ["Correct: nothing splits off."];
    if (count("right") === this.marks.size) {
      const asShown = [...this.marks.keys()].every((i) => this.player.changed.has(i));
      return [asShown ? "Correct: those are the nodes that split off." : "Correct: the largest parts tie, and here another keeps the colour."];
    }
    return ["right", "missed", "wrong"].map((mark) => legendEntry("halo", `${count(mark)} ${mark}`, MARKS[mark]));
  }

  show() {
    const { player } = this;
    const onward = (label) => button(label, () => player.next());
    let content = [];
    if (this.marks) content = [...this.verdict(), onward("Continue")];
    else if (this.asking) {
      const question = `Click the ${this.askedKind}s that will leave their class next, if any. The largest part stays.`;
      content = [question, onward("Show the answer")];
    }
    const wanted = content.map((part) => part.textContent ?? part).join();
    if (wanted !== this.shown) {
      const hadFocus = this.panel.contains(document.activeElement);
      this.panel.replaceChildren(...content);
      if (hadFocus) (this.panel.querySelector("button") ?? player.transport.buttons.next).focus({ preventScroll: true });
    }
    this.shown = wanted;
  }
}

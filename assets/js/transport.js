// The buttons, the slider and the keys that go through some steps, for the Steps page and a worked elimination.

class Transport {
  /** `owner` has jump(step), back(), next(), play() and pause(), and says its `last` step and whether it is `busy`. */
  constructor(owner) {
    this.owner = owner;
    this.counter = element("span", "lf-counter");
    this.slider = Object.assign(element("input", "lf-slider"), { type: "range", min: 0, ariaLabel: "Step" });
    this.slider.oninput = () => owner.jump(Number(this.slider.value));
    // A button at its end is only marked as disabled. One that really is would lose the keyboard's focus.
    const control = (label, act, name) => {
      const made = button(label, () => made.ariaDisabled !== "true" && act(), name);
      return made;
    };
    this.buttons = {
      first: control("First step", () => owner.jump(0), "first"),
      back: control("Previous step", () => owner.back(), "back"),
      play: control("Play", () => (owner.busy ? owner.pause() : owner.play()), "play"),
      next: control("Next step", () => owner.next(), "next"),
      last: control("Last step", () => owner.jump(owner.last), "last"),
    };
  }

  show(step) {
    const { buttons, owner: { last, busy } } = this;
    this.counter.textContent = `${(step + 1).toLocaleString("en")} / ${(last + 1).toLocaleString("en")}`;
    [this.slider.max, this.slider.value] = [last, step];
    buttons.first.ariaDisabled = buttons.back.ariaDisabled = String(step === 0);
    buttons.next.ariaDisabled = buttons.last.ariaDisabled = String(step === last);
    const label = busy ? "Pause" : "Play";
    if (label !== buttons.play.title) buttons.play.replaceChildren(icon(label.toLowerCase()));
    buttons.play.title = buttons.play.ariaLabel = label;
  }

  /** A presenter's `remote` sends Page Up and Page Down, which a scrolling report needs for itself. */
  key(event, remote) {
    if (keyIsTaken(event) || event.ctrlKey || event.metaKey) return;
    const name = { ArrowLeft: "back", ArrowRight: "next", ...(remote ? { PageUp: "back", PageDown: "next" } : {}) }[event.key];
    if (!name) return;
    event.preventDefault();
    this.owner[name]();
  }
}

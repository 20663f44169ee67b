// A worked elimination. Python sends every step with its tables, so stepping stays in the browser.

const WORKED_MILLISECONDS = 3500;
const MOST_BRICKS = 300;

class Worked {
  constructor(root) {
    Object.assign(this, { root, step: 0, timer: null });
    this.transport = new Transport(this);
    const { buttons, slider, counter } = this.transport;
    const part = (name) => element("div", `lf-${name}`);
    Object.assign(this, { caption: part("caption"), tables: part("tables"), graph: part("shrinking"), piles: part("piles"), sum: part("sum") });
    this.caption.ariaLive = this.sum.ariaLive = "polite";
    const controls = element("div", "lf-controls", ...Object.values(buttons), slider, counter);
    root.append(controls, this.caption, this.sum, this.tables, element("div", "lf-beside", this.graph, this.piles));
    // In a report the page's arrow keys belong to the steps of colour passing, unless the focus is here.
    this.listener = (event) => this.transport.key(event, this.data.large);
  }

  get last() {
    return this.data.steps.length - 1;
  }

  get busy() {
    return this.timer !== null;
  }

  /** With another size the step stays, so that the same operation is seen with another exponent. */
  update(data) {
    if (JSON.stringify(data) === JSON.stringify(this.data)) return;
    const step = data.revision === this.data?.revision ? this.step : data.step;
    this.data = data;
    this.keys ??= data.alone ? document : this.root;
    this.keys.addEventListener("keydown", this.listener);
    this.root.classList.toggle("lf-large", Boolean(data.large));
    this.jump(step ?? 0);
  }

  destroy() {
    clearInterval(this.timer);
    this.keys.removeEventListener("keydown", this.listener);
  }

  jump(step) {
    this.pause();
    this.show(step);
  }

  back() {
    this.jump(this.step - 1);
  }

  next() {
    this.jump(this.step + 1);
  }

  play() {
    this.timer = setInterval(() => (this.step + 1 < this.last ? this.show(this.step + 1) : this.next()), WORKED_MILLISECONDS);
    this.show(this.step === this.last ? 0 : this.step + 1);
  }

  pause() {
    clearInterval(this.timer);
    this.timer = null;
    this.transport.show(this.step);
  }

  show(wanted) {
    this.root.dataset.step = this.step = clamp(wanted, 0, this.last);
    const { title, text, before, after, graph } = this.data.steps[this.step];
    const hadFocus = this.tables.contains(document.activeElement);
    this.transport.show(this.step);
    // Most sentences begin with their step's name.
    const words = explained(text);
    const titled = words.map((own) => own.textContent ?? own).join("").startsWith(title.split(" ")[0]);
    this.caption.replaceChildren(...(titled ? [] : [element("strong", "lf-step-title", title), " "]), ...words);
    this.inputs = before.map((table) => this.table(table));
    this.outputs = after.map((table) => this.table(table));
    const side = (name, tables) => element("div", `lf-${name}`, ...tables.map(({ root }) => root));
    const arrow = element("div", "lf-arrow", "→");
    this.tables.replaceChildren(...(after.length ? [side("before", this.inputs), arrow, side("after", this.outputs)] : []));
    this.graph.innerHTML = graph ?? ""; // Python has escaped the names
    this.showPiles();
    const [table, row] = after.flatMap((own, t) => own.rows.map((row) => [t, row])).find(([, row]) => row.sum) ?? [];
    this.choose(this.outputs[table]?.rows.get(row.place), row);
    if (hadFocus) (this.tables.querySelector("button") ?? this.transport.buttons.next).focus({ preventScroll: true });
  }

  table({ name, columns, rows, length }) {
    const made = new Map(rows.map((row) => {
      const line = element("tr", "", ...row.states.map((state) => element("td", "", state)));
      const choose = () => this.choose(line, row);
      line.append(element("td", "lf-entry", row.sum ? Object.assign(button(row.value, choose), { className: "", onfocus: choose }) : row.value));
      if (row.sum) line.onclick = choose;
      return [row.place, line];
    }));
    const head = element("tr", "", ...columns.map((column) => element("th", "", column)), element("th", "lf-entry", name));
    const root = element("div", "", element("table", "", element("thead", "", head), element("tbody", "", ...made.values())));
    if (length > rows.length) root.append(element("small", "", `${rows.length} of ${length.toLocaleString("en")} rows`));
    return { root, rows: made };
  }

  /** Light a cell and those that made it, and write out the arithmetic. */
  choose(line, row) {
    for (const lit of this.tables.querySelectorAll("[aria-current]")) lit.ariaCurrent = null;
    for (const lit of line ? [line, ...row.from.map(([table, place]) => this.inputs[table].rows.get(place))] : []) lit.ariaCurrent = "true";
    // Among many tables, a source may lie below the panel's edge.
    const source = this.tables.querySelector(".lf-before [aria-current]");
    if (source) this.inputs[0].root.parentElement.scrollTop = source.closest("table").parentElement.offsetTop - this.inputs[0].root.offsetTop;
    const hint = element("small", "", "Choose another cell of the result to see its arithmetic. Numbers are rounded.");
    this.sum.replaceChildren(...(line ? [element("b", "", row.sum), hint] : [element("small", "", this.data.note || "This step has no arithmetic to show.")]));
  }

  /** A brick for each step that takes variables out. One lifted step does the work of many ground ones. */
  showPiles() {
    const { steps, lifted, ground, remark, note } = this.data;
    const done = steps.slice(0, this.step + 1).filter(({ variables }) => variables);
    const pile = (name, count, passed) => {
      const bricks = Array.from({ length: Math.min(count, MOST_BRICKS) }, (_, i) => element("i", i < Math.min(1, MOST_BRICKS / count) * passed ? "lf-done" : ""));
      const words = element("span", "", `${name}: `, element("b", "", count.toLocaleString("en")), count === 1 ? " step" : " steps");
      return element("div", "", words, element("div", "lf-bricks", ...bricks));
    };
    this.piles.replaceChildren(
      element("small", "", "To sum the variables out"),
      pile("Lifted", lifted, done.length),
      pile("Ground", ground, done.reduce((sum, { variables }) => sum + variables, 0)),
      element("small", "", remark, " ", this.data.steps[this.step].after.length ? note : ""),
    );
  }
}

/** Show `data` inside `parent`, or update what is there. Return a function that removes it. */
function worked(parent, data) {
  const root = parent.querySelector(".lf-worked") ?? parent.appendChild(element("div", "lf-worked"));
  (root.worked ??= new Worked(root)).update(data);
  return () => {
    root.worked.destroy();
    root.remove();
  };
}

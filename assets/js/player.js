// Playing the steps in the browser. The player owns the current step; Python is told afterwards.
//
// A step is a short film, and the clock says how far it has run: through the three phases of a half-round
// (tokens.js), or from 0 to 1 while tables are borrowed and while the graph folds.

const PHASE_MILLISECONDS = 950;
const FOLD_MILLISECONDS = 650;
const REST_MILLISECONDS = 1500;
// With more steps than this, Play leaves out the films.
const MANY_STEPS = 60;

class Player {
  constructor(view, send) {
    Object.assign(this, { view, send, step: 0, playing: false, half: null });
    this.clock = new Clock(() => this.ticked());
    this.title = element("strong", "lf-step-title");
    this.sentence = element("span", "lf-sentence");
    this.transport = new Transport(this);
    this.quiz = new Quiz(this);
    this.board = new Board((phase) => this.showPhase(phase));
    const { buttons, slider, counter } = this.transport;
    const controls = [...Object.values(buttons), this.board.phases, slider, counter, this.quiz.toggle];
    const caption = element("div", "lf-caption", this.title, " ", this.sentence);
    caption.ariaLive = "polite";
    view.root.prepend(element("div", "lf-controls", ...controls), caption, element("div", "lf-question", this.quiz.panel));
    view.root.append(element("div", "lf-foot", view.legend, this.board.root));
    view.restyle = (node, i) => this.restyle(node, i);
    view.decorate = (painter, nodes) => this.decorate(painter, nodes);
    this.listener = (event) => this.transport.key(event, view.data.large);
    document.addEventListener("keydown", this.listener);
  }

  destroy() {
    this.clock.hold();
    clearTimeout(this.resting);
    clearTimeout(this.reporting);
    document.removeEventListener("keydown", this.listener);
  }

  update(data) {
    const previous = this.playback;
    const playback = (this.playback = data.playback);
    this.last = playback.count - 1;
    const commanded = playback.revision !== previous?.revision;
    const afresh = commanded || playback.id !== previous.id;
    const step = Math.min(commanded ? playback.step : this.step, this.last);
    if (commanded) this.quiz.box.checked = playback.predicting;
    if (afresh) {
      this.stop();
      [this.applied, this.half] = [-1, null];
      this.quiz.reset();
      this.advance(step);
    }
    this.folded &&= step === this.last;
    this.view.update(data, this.folded ? playback.fold.scene : data.scene);
    // The signatures of a distant step arrive only after Python has been told of it.
    if (!this.half && this.prepare()) this.clock.hold(PARTED);
    if (commanded && playback.plays && this.pace && step < this.last) this.clock.run(0, this.end, this.pace);
    else if (afresh) this.clock.hold(this.end);
    this.show();
  }

  /** Bring the colours to a step by replaying the changes, from the start if it lies behind. */
  advance(step) {
    if (step <= this.applied || this.applied < 0) [this.colours, this.applied] = [[], -1];
    while (this.applied < step) {
      if (this.applied === step - 1) this.before = [...this.colours];
      for (const [node, colour] of this.playback.changes[++this.applied] ?? []) this.colours[node] = colour;
    }
    this.changed = new Set(this.playback.changes[step]?.map(([node]) => node));
    this.step = step;
  }

  prepare() {
    const round = this.playback.rounds[this.step];
    return (this.half = round && new HalfRound(this.view, this.playback, round, this.before, this.colours));
  }

  /** The time at which the film of this step ends. */
  get end() {
    return this.half ? PARTED : 1;
  }

  /** How long a unit of time lasts in this step, or 0 if nothing moves in it. */
  get pace() {
    if (this.half) return PHASE_MILLISECONDS;
    if (this.step === this.last) return FOLD_MILLISECONDS;
    return this.step === this.playback.transferStep && this.playback.loans.length ? LOAN_MILLISECONDS : 0;
  }

  get busy() {
    return this.playing || this.clock.running;
  }

  restyle(node, i) {
    if (this.folded) return;
    const { palettes, transferStep, borrowed, added, fold } = this.playback;
    const { time } = this.clock;
    const lending = this.step === transferStep && time < 1;
    const colour = (lending ? this.before : this.colours)[i] ?? -1;
    node.colour = colour < 0 ? null : palettes[node.kind][colour % palettes[node.kind].length];
    node.badge = colour < 0 ? "" : classLabel(node.kind, colour);
    const transferred = this.step >= transferStep && !lending;
    if (transferred && borrowed[i]) Object.assign(node, { unknown: false, borrowed: true });
    if (!transferred && added[i]) Object.assign(node, { faded: true, colour: null, badge: "" });
    const news = this.step > 0 && !lending && this.changed.has(i);
    node.halos = news && node.colour ? [node.colour] : [];
    this.half?.restyle(node, i, time);
    // In the last step, each node slides onto the lifted node that stands for it.
    if (this.step === this.last) Object.assign(node, between(node, fold.scene.nodes[fold.into[i]] ?? node, eased(time)));
    this.quiz.restyle(node, i);
  }

  decorate(painter, drawn) {
    if (this.quiz.asking || this.folded) return;
    this.half?.paint(painter, drawn, this.clock.time);
    if (this.step !== this.playback.transferStep) return;
    const nodes = [...drawn.values()];
    paintLoans(painter, drawn, this.playback.loans.map((ends) => ends.map((i) => nodes[i])), eased(this.clock.time));
  }

  /** Show a step as it ends. */
  jump(step) {
    this.stop();
    this.go(step, false);
  }

  /** In the presentation view, next and back go a phase at a time. */
  get byPhase() {
    return this.view.data.large && !this.quiz.box.checked;
  }

  next() {
    const phase = this.clock.running ? phaseAt(this.clock.time) : Math.floor(this.clock.time);
    this.stop();
    if (this.half && this.byPhase && phase < PARTED) this.showPhase(phase + 1);
    else if (!this.quiz.holdsBack()) this.go(this.step + 1, true, this.byPhase ? SENT : PARTED);
  }

  back() {
    const phase = phaseAt(this.clock.time);
    if (!this.half || !this.byPhase || phase === SENT) return this.jump(this.step - 1);
    this.stop();
    this.clock.hold(phase - 1);
    this.show();
  }

  /** Play one phase of this half-round, and stop at its end. */
  showPhase(phase) {
    this.stop();
    this.clock.run(phase - 0.999, phase, PHASE_MILLISECONDS);
  }

  go(wanted, animated = true, until = PARTED) {
    const step = clamp(wanted, 0, this.last);
    const moved = step !== this.step;
    if (moved) {
      this.advance(step);
      this.prepare();
      this.quiz.reset();
      clearTimeout(this.reporting);
      this.reporting = setTimeout(() => this.send({ type: "step", step: this.step }), 160);
    }
    // The clock's first tick then shows the whole step.
    this.shownPhase = null;
    if (moved && animated && this.pace) return this.clock.run(0, Math.min(until, this.end), this.pace);
    this.clock.hold(this.end);
    this.show();
  }

  /** Called for each frame. The page around the canvas changes only with the phase. */
  ticked() {
    if (this.shownPhase === phaseAt(this.clock.time) && this.clock.running === this.shownRunning) this.view.redraw();
    else this.show();
  }

  show() {
    const { view, step, last, playback, half, clock } = this;
    [this.shownPhase, this.shownRunning] = [phaseAt(clock.time), clock.running];
    const [title, sentence, lines] = playback.words[step - playback.firstWords] ?? ["…", [], []];
    for (const line of document.querySelectorAll(".lf-algorithm [data-line]")) {
      line.ariaCurrent = lines.includes(Number(line.dataset.line)) ? "step" : null;
    }
    showLitLine();
    const underWay = half && this.shownPhase < PARTED;
    const words = underWay ? [phaseSentence(half, this.shownPhase)] : explained(sentence);
    if (title !== this.title.textContent) this.title.textContent = title;
    // Words that are put back unchanged would be read out again.
    if (words.map((part) => part.textContent ?? part).join("") !== this.sentence.textContent) this.sentence.replaceChildren(...words);
    view.root.dataset.step = step;
    this.transport.show(step);

    const finished = clock.time >= this.end;
    view.moving = !finished && (step === last || Boolean(half?.nudges));
    view.inOneDrawing(() => {
      if (step === last && finished) this.fold();
      else this.unfold();
      this.quiz.show();
      this.board.show(!this.quiz.asking && half, clock.time);
      view.refresh();
    });
    if (this.playing && !clock.running) this.resting ??= setTimeout(() => this.playOn(), last > MANY_STEPS ? 250 : REST_MILLISECONDS);
  }

  fold() {
    const { view, view: { camera } } = this;
    if (this.folded) return;
    this.folded = true;
    this.groundCamera = camera.steered && camera.state;
    view.show(this.playback.fold.scene, true);
    if (!camera.allInSight(TOOLS_HEIGHT) || camera.state.scale < 0.6) camera.fit();
  }

  unfold() {
    const { view } = this;
    if (!this.folded) return;
    this.folded = false;
    view.show(view.data.scene, true);
    if (this.groundCamera) view.camera.restore(this.groundCamera);
    else view.camera.fit();
  }

  play() {
    if (this.step === this.last && this.folded) this.go(0, false);
    // While predicting, no step may pass without a guess.
    if (this.quiz.box.checked && this.clock.time >= this.end) return this.next();
    this.playing = !this.quiz.box.checked;
    this.playOn();
  }

  /** Finish the film of this step if it was stopped, or else start the next. */
  playOn() {
    const { clock } = this;
    this.resting = null;
    if (clock.time < this.end) return clock.run(clock.time, calm() ? Math.floor(clock.time) + 1 : this.end, this.pace);
    this.playing = this.step + 1 < this.last;
    this.go(this.step + 1, this.last <= MANY_STEPS, calm() ? SENT : PARTED);
  }

  /** Stand still, even in the middle of a phase. */
  pause() {
    this.stop();
    this.show();
  }

  stop() {
    clearTimeout(this.resting);
    [this.playing, this.resting] = [false, null];
    this.clock.hold();
  }
}

/** Scroll the algorithm, and nothing around it, to its first lit line. */
function showLitLine() {
  const lit = document.querySelector(".lf-algorithm [aria-current]");
  if (lit) lit.parentElement.scrollTop = lit.offsetTop - 20;
}

// The panel may be drawn after the player. An empty animation in its styles tells when.
addEventListener("animationstart", ({ animationName }) => animationName === "lf-algorithm-drawn" && showLitLine());

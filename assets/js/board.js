// The board under the player: the phases of a half-round, and in large type the signatures of the
// first class that splits, or else of those that hold together.

const PHASES = [["Send", SENT], ["Gather", GATHERED], ["Part", PARTED]];
const MOST_CARDS = 4;
const MOST_CARD_TOKENS = 4;

/** The phase that a time lies in or ends. */
const phaseAt = (time) => clamp(Math.ceil(time), SENT, PARTED);

function phaseSentence({ kind, senderKind }, phase) {
  return phase === SENT
    ? `Each ${senderKind} sends its colour along its edges.`
    : `Each ${kind} gathers what it received, and at which position of the table. That is its signature.`;
}

class Board {
  /** `showPhase` is called with the phase whose button was pressed. */
  constructor(showPhase) {
    this.buttons = PHASES.map(([name, phase]) => button(name, () => this.half && showPhase(phase)));
    this.root = element("div", "lf-board");
    this.phases = element("div", "lf-phases", ...this.buttons);
  }

  show(half, time) {
    this.half = half;
    const phase = half ? phaseAt(time) : 0;
    this.root.hidden = phase <= SENT;
    this.buttons.forEach((made, i) => Object.assign(made, { ariaDisabled: String(!half), ariaPressed: String(PHASES[i][1] === phase) }));
    if (!half) return;
    this.root.dataset.phase = phase;
    if (half.round === this.round) return;
    this.round = half.round;
    const { classes } = half.round;
    const shown = classes[0].parts.length > 1 ? classes.slice(0, 1) : classes;
    const cards = shown.flatMap(({ colour, parts }) => parts.map((part) => partCard(half, colour, part)));
    const more = cards.length + classes[0].leftOut - MOST_CARDS;
    this.root.replaceChildren(
      ...cards.slice(0, MOST_CARDS),
      ...(more > 0 ? [element("span", "lf-more", `and ${more.toLocaleString("en")} more`)] : []),
    );
  }
}

function chip(half, kind, colour, text = classLabel(kind, colour)) {
  const made = element("b", "lf-token", text);
  const hue = channels(half.hue(kind, colour));
  Object.assign(made.style, { background: rgb(hue), color: rgb(inkOn(hue)) });
  return made;
}

function partCard(half, classColour, part) {
  const { kind, senderKind } = half, { colour, size, example } = part;
  const tokens = shownTokens(part, senderKind, MOST_CARD_TOKENS)
    .map((token) => (token.positions ? chip(half, senderKind, token.colour, token.text) : token.text));
  const signature = element("div", "lf-signature", ...(tokens.length ? tokens : ["nothing"]));
  const who = size > 1 ? `${size.toLocaleString("en")} like ${example}` : example;
  const fate = element("span", "lf-fate", colour === classColour ? (size > 1 ? " stay " : " stays ") : " → ", chip(half, kind, colour));
  const card = element("div", "lf-part", signature, element("div", "", who, fate));
  card.style.setProperty("--key", half.hue(kind, colour));
  return card;
}

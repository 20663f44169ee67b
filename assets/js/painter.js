// Painting nodes on a canvas: ellipses for variables, squares for factors.
// Each node stays inside the box (w, h) that the layout kept free for it.

const FONT = '"Source Sans", "Source Sans Pro", "Segoe UI", system-ui, sans-serif';
const SQUARE = 28;

function channels(colour) {
  if (colour.startsWith("#")) return [1, 3, 5].map((i) => parseInt(colour.slice(i, i + 2), 16));
  return colour.match(/[\d.]+/g).slice(0, 3).map(Number);
}

const blend = (a, b, share) => a.map((value, i) => Math.round(value + (b[i] - value) * share));
const rgb = (colour) => `rgb(${colour})`;
const isLight = ([r, g, b]) => 0.299 * r + 0.587 * g + 0.114 * b > 140;
const inkOn = (colour) => (isLight(colour) ? [16, 20, 26] : [255, 255, 255]);

class Painter {
  /** `detailed` is false when the nodes are too small for text to be read. */
  constructor(context, theme, detailed = true) {
    Object.assign(this, { context, theme, detailed });
    context.textAlign = "center";
    context.textBaseline = "middle";
    context.lineJoin = context.lineCap = "round";
  }

  faint(share) {
    return blend(this.theme.ground, this.theme.ink, share);
  }

  lines(pairs, colour, width) {
    const { context } = this;
    context.beginPath();
    for (const [a, b] of pairs) {
      context.moveTo(a.x, a.y);
      context.lineTo(b.x + 0.01, b.y);
    }
    this.stroke(colour, width);
  }

  /** A soft band behind the nodes and edges of one group. */
  band(nodes, pairs, colour) {
    const tint = blend(this.theme.ground, channels(colour), 0.2);
    const across = (node) => Math.max(0, node.w / 2 - 20);
    const spans = nodes.map((n) => {
      const y = n.y + (n.kind === "factor" ? 7 : 0);
      return [{ x: n.x - across(n), y }, { x: n.x + across(n), y }];
    });
    this.lines([...spans, ...pairs], tint, 58);
  }

  node(node) {
    const { context } = this;
    context.save();
    context.translate(node.x, node.y);
    context.scale(node.size, node.size);
    const fade = (colour) => (node.faded ? blend(this.theme.ground, colour, 0.32) : colour);
    const halos = [...node.halos.map((halo) => (halo === "currentColor" ? this.theme.ink : channels(halo))), ...(node.selected ? [this.theme.accent] : [])];
    for (let i = halos.length; i > 0; i--) {
      this.outline(node, 1 + 4 * i);
      this.fill(halos[i - 1]);
    }
    if (halos.length) {
      this.outline(node, 2);
      this.fill(this.theme.ground);
    }
    if (node.cursor) this.cursor(node, 6 + 4 * halos.length);
    if (node.bars) paintBars(this, node, fade);
    else if (node.kind === "variable") this.variable(node, fade);
    else this.factor(node, fade);
    if (node.mark) {
      const [x, y] = node.kind === "variable" ? [0, node.h / 2 - 5] : [-12, -19];
      this.pill(node.mark, x, y, halos[0], 60);
    }
    context.restore();
  }

  outline(node, grow = 0, shift = 0) {
    const { context } = this;
    context.beginPath();
    if (node.bars) {
      context.roundRect(shift - node.w / 2 - grow, -shift - node.h / 2 - grow, node.w + 2 * grow, node.h + 2 * grow, 11 + grow);
    } else if (node.kind === "variable") {
      context.ellipse(shift, -shift, node.w / 2 + grow, node.h / 2 - 7 + grow, 0, 0, 2 * Math.PI);
    } else {
      const half = SQUARE / 2 + grow;
      context.roundRect(shift - half, -shift - half, 2 * half, 2 * half, 3 + grow / 2);
    }
  }

  body(node, inside, border) {
    for (const shift of node.stacked ? [6, 3, 0] : [0]) {
      this.outline(node, 0, shift);
      this.fill(inside);
      this.stroke(border, 1.6, node.unknown || node.borrowed ? [4, 4] : []);
    }
  }

  variable(node, fade) {
    const { ink, ground } = this.theme;
    const hue = node.colour && channels(node.colour);
    const plain = hue ? blend(ground, hue, isLight(ground) ? 0.4 : 0.34) : ground;
    const inside = node.evidence == null ? plain : blend(plain, ink, isLight(ground) ? 0.24 : 0.2);
    this.body(node, fade(inside), fade(hue ? blend(hue, ink, 0.25) : this.faint(0.7)));
    this.text(node.text, node.note ? -6 : 0.5, 15, fade(ink), node.w - (node.note ? 26 : 16), 500);
    if (node.note) this.text(node.note, 10, 12.5, fade(this.faint(0.8)), node.w - 34);
    const rim = node.h / 2 - 7;
    if (node.badge && !node.unmarked) this.pill(node.badge, 0, -rim, fade(hue), node.w);
    if (node.evidence != null) this.pill(`= ${node.evidence}`, 0, rim, fade(this.faint(0.85)), node.w);
    else if (node.given != null) this.pill(`= ${node.given}`, 0, rim, fade(this.theme.accent), node.w);
  }

  factor(node, fade) {
    const { ink, ground } = this.theme;
    const hue = node.colour && channels(node.colour);
    const solid = hue || this.faint(0.62);
    const inside = node.unknown ? blend(ground, solid, hue ? 0.45 : 0) : solid;
    this.body(node, fade(inside), fade(node.unknown || node.borrowed ? ink : blend(solid, ink, 0.35)));
    if (node.unknown) {
      this.text("?", 1, 20, fade(ink), SQUARE, 700);
      if (node.badge && !node.unmarked) this.pill(node.badge, 14, -14, fade(hue), 30);
    } else if (node.badge && !node.unmarked) {
      this.text(node.badge, 1, 13, node.faded ? ground : inkOn(solid), SQUARE - 3, 700);
    }
    this.text(node.text, 25, 14, fade(ink), node.w, 400, true);
    if (node.note) this.text(node.note, 39, 12.5, fade(this.faint(0.75)), node.w, 400, true);
  }

  /** The ring around the node that the keyboard is on. */
  cursor(node, grow) {
    this.outline(node, grow);
    this.stroke(this.theme.ink, 2.5, [2, 5]);
  }

  /** A colour that is being passed. */
  token(text, { x, y }, width, size, colour) {
    const { context } = this;
    const hue = channels(colour);
    context.save();
    context.translate(x, y);
    context.scale(size, size);
    context.beginPath();
    context.roundRect(-width / 2, -TOKEN.height / 2, width, TOKEN.height, TOKEN.height / 2);
    this.stroke(this.theme.ground, 3);
    this.fill(hue);
    this.text(text, 0.5, TOKEN.font, inkOn(hue), width - 5, 700);
    context.restore();
  }

  /** The box in which a signature gathers, with a stem from `foot` on its node. */
  tray({ x, y, w, h }, foot, border, opacity) {
    const { context } = this;
    context.save();
    context.globalAlpha = opacity;
    this.lines([[foot, { x, y }]], border, 5);
    context.beginPath();
    context.roundRect(x - w / 2, y - h / 2, w, h, 6);
    this.fill(this.theme.ground);
    this.stroke(border, 2);
    context.restore();
  }

  /** A little table, as it travels to the factor that borrows it. */
  table({ x, y }, hue, size) {
    const { context } = this;
    const half = 17 * size;
    context.beginPath();
    context.roundRect(x - half, y - half, 2 * half, 2 * half, 4);
    this.fill(hue);
    this.stroke(this.theme.ink, 2);
    const rules = [-half / 3, half / 3].map((dy) => [{ x: x - half + 3, y: y + dy }, { x: x + half - 3, y: y + dy }]);
    this.lines([...rules, [{ x, y: y - half + 3 }, { x, y: y + half - 3 }]], inkOn(hue), 1.5);
  }

  arrow(points, colour) {
    const { context } = this;
    context.beginPath();
    for (const { x, y } of points) context.lineTo(x, y);
    this.stroke(colour, 2.5, [7, 6]);
    const [tip, before] = [points.at(-1), points.at(-2)];
    const back = Math.atan2(before.y - tip.y, before.x - tip.x);
    const barb = (turn) => [tip, { x: tip.x + 11 * Math.cos(back + turn), y: tip.y + 11 * Math.sin(back + turn) }];
    this.lines([barb(0.5), barb(-0.5)], colour, 2.5);
  }

  pill(text, x, y, colour, most) {
    if (!this.detailed) return;
    const { context } = this;
    context.font = `700 11px ${FONT}`;
    const width = Math.min(most, context.measureText(text).width + 9);
    context.beginPath();
    context.roundRect(x - width / 2, y - 7, width, 14, 7);
    this.fill(colour);
    context.fillStyle = rgb(inkOn(colour));
    context.fillText(text, x, y + 0.5, width - 6);
  }

  text(text, y, size, colour, most, weight = 400, cleared = false) {
    if (!this.detailed) return;
    const { context } = this;
    context.font = `${weight} ${size}px ${FONT}`;
    if (cleared) {
      context.strokeStyle = `rgba(${this.theme.ground},0.9)`;
      context.lineWidth = 4;
      context.strokeText(text, 0, y, most);
    }
    context.fillStyle = rgb(colour);
    context.fillText(text, 0, y, most);
  }

  stroke(colour, width, dashes = []) {
    const { context } = this;
    Object.assign(context, { strokeStyle: rgb(colour), lineWidth: width });
    context.setLineDash(dashes);
    context.stroke();
    context.setLineDash([]);
  }

  fill(colour) {
    this.context.fillStyle = rgb(colour);
    this.context.fill();
  }
}

/** The middle of a node's box. A factor's label hangs below its square. */
function boxCentre(node) {
  return { x: node.x, y: node.y + node.drop };
}

function bounds(nodes) {
  const edge = (pick, axis, side, sign) =>
    pick(...nodes.map((node) => boxCentre(node)[axis] + (sign * node[side] * (node.size ?? 1)) / 2));
  const [left, right] = [edge(Math.min, "x", "w", -1), edge(Math.max, "x", "w", 1)];
  const [top, bottom] = [edge(Math.min, "y", "h", -1), edge(Math.max, "y", "h", 1)];
  return { x: (left + right) / 2, y: (top + bottom) / 2, width: right - left, height: bottom - top };
}

/** How much all nodes can grow, up to `most`, before two of them touch. */
function roomToGrow(nodes, most) {
  let room = most;
  nodes.forEach((a, i) => {
    for (const b of nodes.slice(0, i)) {
      const across = Math.abs(a.x - b.x) / ((a.w + b.w) / 2);
      const [upper, lower] = a.y < b.y ? [a, b] : [b, a];
      const down = (lower.y - upper.y) / ((a.h + b.h) / 2 + upper.drop - lower.drop);
      room = Math.min(room, Math.max(across, down));
    }
  });
  return Math.max(1, room * 0.95);
}

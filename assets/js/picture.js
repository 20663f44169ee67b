// The graph as a picture.

const PAPER = { ink: [27, 36, 48], ground: [255, 255, 255], accent: [11, 107, 203] };

/** The button, with a choice of formats where Python can draw them. */
class Pictures {
  constructor(view) {
    this.view = view;
    const entry = (label, save) => button(label, () => {
      this.toggle();
      save();
    });
    const drawn = (extension) => () => view.send({ type: "figure", extension, step: view.root.player?.step });
    this.menu = element(
      "div", "lf-pictures",
      entry("PNG, for slides", () => savePicture(view)), entry("SVG", drawn(".svg")), entry("TikZ, for LaTeX", drawn(".tex")),
    );
    this.menu.hidden = true;
    this.menu.onkeydown = (event) => event.key === "Escape" && this.toggle();
    this.button = button("Save as a picture", () => (view.data.drawsFigures ? this.toggle() : savePicture(view)), "picture");
  }

  toggle() {
    this.menu.hidden = !this.menu.hidden;
    this.button.ariaExpanded = String(!this.menu.hidden);
    (this.menu.hidden ? this.button : this.menu.firstChild).focus({ preventScroll: true });
  }

  /** Save the figure that Python has sent, once. */
  take(figure) {
    if (!figure || savedFigures.has(figure.id)) return;
    savedFigures.add(figure.id);
    saveFile(new Blob([figure.text]), figure.name);
  }
}

const savedFigures = new Set();

function saveFile(blob, name) {
  const link = Object.assign(element("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Save the whole graph on white, sharp enough for a slide. */
function savePicture(view) {
  const nodes = view.current();
  if (!nodes.size) return;
  for (const node of nodes.values()) node.selected = node.cursor = false;
  const { x, y, width, height } = bounds([...nodes.values()]);
  const scale = Math.min(3, 6000 / Math.max(width, height));
  const picture = element("canvas");
  [picture.width, picture.height] = [(width + 100) * scale, (height + 100) * scale];
  const context = picture.getContext("2d");
  context.fillStyle = rgb(PAPER.ground);
  context.fillRect(0, 0, picture.width, picture.height);
  context.setTransform(scale, 0, 0, scale, picture.width / 2 - x * scale, picture.height / 2 - y * scale);
  const painter = new Painter(context, PAPER);
  view.paintGroups(painter, nodes);
  view.paintNodes(painter, nodes, true);
  picture.toBlob((blob) => saveFile(blob, view.data.picture));
}

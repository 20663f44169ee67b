// What part of the graph is in sight, and how a finger may change that.

const TOOLS_HEIGHT = matchMedia("(pointer: coarse)").matches ? 48 : 40;
const MARGIN = 14;

class Camera {
  /** It is `steered` once the user has chosen the view, which is then left alone. */
  constructor(view) {
    Object.assign(this, { view, canvas: view.canvas, steered: false, subject: [] });
  }

  listen(network) {
    this.network = network;
    network.on("zoom", () => this.steer());
    network.on("dragging", () => this.keepInSight());
    // A finger drags the view only where part of the graph is out of sight. Otherwise it scrolls the page.
    this.canvas.addEventListener("pointerdown", ({ pointerType }) => {
      const touch = pointerType === "touch";
      const interaction = { dragView: !touch || !this.allInSight(), dragNodes: this.view.data.movable && !touch };
      network.setOptions({ interaction });
    }, true);
  }

  get state() {
    return { position: this.network.getViewPosition(), scale: this.network.getScale() };
  }

  /** Go back to an earlier `state`. */
  restore(state) {
    this.network.moveTo(state);
    this.steer();
  }

  steer() {
    this.steered = true;
    this.keepInSight();
    this.canvas.classList.toggle("lf-zoomed", !this.allInSight());
  }

  /** The middle of the canvas never leaves the graph, so the canvas cannot end up blank. */
  keepInSight() {
    if (!this.view.scene.nodes.length) return;
    const { x, y, width, height } = bounds(this.view.scene.nodes);
    const { position } = this.state;
    const kept = { x: clamp(position.x, x - width / 2, x + width / 2), y: clamp(position.y, y - height / 2, y + height / 2) };
    if (kept.x !== position.x || kept.y !== position.y) this.network.moveTo({ position: kept });
  }

  resized() {
    const { clientWidth, clientHeight } = this.canvas;
    if (!this.view.network || !clientWidth || !clientHeight) return;
    const { state } = this;
    this.view.inOneDrawing(() => {
      this.network.setSize(`${clientWidth}px`, `${clientHeight}px`);
      if (this.steered) this.network.moveTo(state);
      else this.frame();
    });
  }

  /** Whether the nodes are on the canvas, and at least `top` pixels below its upper edge. */
  allInSight(top = 0, nodes = this.view.scene.nodes) {
    const { position, scale } = this.state;
    const { x, y, width, height } = bounds(nodes);
    return (Math.abs(x - position.x) + width / 2) * scale <= this.canvas.clientWidth / 2 &&
      (position.y - y + height / 2) * scale <= this.canvas.clientHeight / 2 - top &&
      (y - position.y + height / 2) * scale <= this.canvas.clientHeight / 2;
  }

  reveal(node) {
    if (!this.allInSight(TOOLS_HEIGHT, [node])) this.restore({ position: { x: node.x, y: node.y } });
  }

  fit() {
    this.frame([]);
  }

  /** Fill the canvas with the nodes of these ids, or with all nodes if there are none. */
  frame(subject = this.subject) {
    const { view, canvas: { clientWidth, clientHeight } } = this;
    Object.assign(this, { subject, steered: false });
    this.canvas.classList.remove("lf-zoomed");
    if (!view.scene?.nodes.length || !clientWidth || !clientHeight) return;
    const all = view.scene.nodes.map((node) => ({ ...node, size: view.size }));
    const chosen = all.filter(({ id }) => subject.includes(id));
    const { x, y, width, height } = bounds(chosen.length ? chosen : all);
    const closest = (view.data.large ? 2.2 : 1.3) * Math.max(1, clientHeight / 620);
    const room = [(clientWidth - 2 * MARGIN) / width, (clientHeight - TOOLS_HEIGHT - MARGIN) / height];
    const scale = Math.max(0.01, Math.min(closest, ...room));
    this.network.moveTo({ position: { x, y: y - (TOOLS_HEIGHT - MARGIN) / 2 / scale }, scale });
  }

  zoom(factor) {
    this.network.moveTo({ scale: this.network.getScale() * factor });
    this.steer();
  }
}

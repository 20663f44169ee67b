// The graph view. vis-network pans, zooms, drags and draws the edges; Painter draws the nodes.

// Below this scale a finger cannot aim at one state of a variable, so a tap zooms in on it.
const TAPPABLE_SCALE = 0.6;

class GraphView {
  /** `send` reports what the user does. */
  constructor(root, send) {
    Object.assign(this, { root, send, nodes: new Map(), selected: [] });
    // The player sets these: it restyles nodes, paints over them, and says when it has moved them.
    Object.assign(this, { restyle: () => {}, decorate: () => {}, moving: false });
    this.canvas = element("div", "lf-canvas");
    this.actions = element("div", "lf-actions");
    this.legend = element("div", "lf-legend");
    this.message = element("div", "lf-empty");
    this.camera = new Camera(this);
    this.keyboard = new Keyboard(this);
    this.outline = new Outline(this);
    this.pictures = new Pictures(this);
    this.lending = new Clock(() => this.redraw());
    const tools = element(
      "div", "lf-tools",
      button("Zoom in", () => this.camera.zoom(1.3), "larger"),
      button("Zoom out", () => this.camera.zoom(1 / 1.3), "smaller"),
      button("Fit the graph", () => this.camera.fit(), "fit"),
      this.outline.button,
      this.pictures.button,
      this.pictures.menu,
    );
    this.frame = element("div", "lf-frame", this.canvas, this.message, this.actions, tools);
    this.frame.append(this.outline.root, this.keyboard.status);
    root.append(this.frame, this.legend);
    this.visNodes = new vis.DataSet();
    this.visEdges = new vis.DataSet();
  }

  start(options) {
    const network = new vis.Network(this.canvas, { nodes: this.visNodes, edges: this.visEdges }, options);
    this.network = network;
    network.on("beforeDrawing", (context) => this.paintBehind(context));
    network.on("afterDrawing", (context) => this.paintAbove(context));
    network.on("click", (event) => this.clicked(event));
    network.on("doubleClick", (event) => this.doubleClicked(event));
    network.on("dragEnd", (event) => this.dragged(event));
    this.camera.listen(network);
    this.keyboard.listen(this.canvas.firstChild);
    this.canvas.addEventListener("pointermove", (event) => this.hover(event));
    // Keys must come here, not to the box that was last typed in.
    this.root.addEventListener("pointerdown", () => this.canvas.firstChild.focus({ preventScroll: true }), true);
    this.resizing = new ResizeObserver(() => this.camera.resized());
    this.resizing.observe(this.canvas);
    document.fonts?.ready.then(() => this.redraw());
  }

  destroy() {
    this.lending.hold();
    this.resizing?.disconnect();
    this.network?.destroy();
    this.network = null;
  }

  /** Take new data from Python. What has not changed, the view included, stays as it is. */
  update(data, scene = data.scene) {
    const previous = this.data;
    this.data = data;
    if (!this.network) this.start(scene.options);
    const style = getComputedStyle(this.frame);
    const [ink, ground, accent] = [style.color, style.backgroundColor, style.caretColor].map(channels);
    this.theme = { ink, ground, accent };
    this.network.setOptions({ interaction: { multiselect: data.multiple } });
    if (data.revision !== previous?.revision) this.selected = data.selected;
    this.show(scene);
    const isNew = (key) => String(data[key]) !== String(previous?.[key]);
    if (isNew("focus") || (previous && isNew("large"))) this.camera.frame(data.focus);
    if (isNew("loans") && data.loans.length) this.lending.run(0, 1, LOAN_MILLISECONDS);
    this.pictures.take(data.figure);
    this.showActions();
  }

  show(scene, holdView = false) {
    const before = this.nodes;
    const rearranged = scene.geometry !== this.scene?.geometry;
    this.scene = scene;
    this.nodes = new Map(scene.nodes.map((node) => [node.id, node]));
    this.size = this.data.large && scene.nodes.length < 200 ? roomToGrow(scene.nodes, 1.3) : 1;
    if (rearranged) {
      this.visEdges.clear();
      this.visNodes.clear();
      this.visNodes.add(scene.nodes.map(({ id, x, y, w, h, label, shape }) => (
        { id, x, y, label, shape, widthConstraint: w, heightConstraint: h })));
      this.visEdges.add(scene.edges.map((edge) => ({ ...edge })));
      const kept = scene.nodes.filter(({ id, x, y }) => before.get(id)?.x === x && before.get(id).y === y);
      const familiar = kept.length && kept.length >= scene.nodes.length / 2;
      const { camera } = this;
      if (!holdView && !(familiar && (camera.steered || camera.allInSight()))) camera.frame(this.data.focus);
    }
    this.selected = this.selected.filter((id) => this.nodes.has(id));
    this.network.selectNodes(this.selected, false);
    this.message.textContent = scene.nodes.length ? "" : "This model is empty. Add a variable to begin.";
    this.refresh();
  }

  /** Redraw after a change of style. */
  refresh() {
    this.halos = new Map();
    for (const { colour, nodes } of this.data.highlights) {
      for (const id of nodes) this.halos.set(id, [...(this.halos.get(id) ?? []), colour].slice(0, 2));
    }
    const colour = `rgba(${this.theme.ink},${this.moving ? 0 : this.edgeStrength})`;
    if (colour !== this.edgeColour) this.network.setOptions({ edges: { color: (this.edgeColour = colour) } });
    const nodes = [...this.current().values()];
    this.legend.replaceChildren(...legendEntries(nodes, this.scene.note, this.data));
    this.canvas.firstChild.ariaLabel = summaryOf(nodes, this.scene.note);
    this.outline.refresh();
    this.keyboard.announce();
    this.redraw();
  }

  get edgeStrength() {
    return this.halos.size ? 0.14 : this.scene.edges.length > 300 ? 0.25 : 0.45;
  }

  redraw() {
    this.network?.redraw();
  }

  /** Make several changes and draw once. By itself, vis-network draws after each of them. */
  inOneDrawing(change) {
    if (this.changing || !this.network) return change();
    this.changing = true;
    this.network.emit("_blockRedraw");
    try {
      change();
    } finally {
      this.changing = false;
      this.network.emit("_allowRedraw");
    }
    this.redraw();
  }

  /** The nodes as they are now: where they were dragged to, and in the style of the current step. */
  current() {
    const places = this.network.getPositions();
    const [selected, vivid] = [new Set(this.selected), new Set(this.data.vivid)];
    return new Map(this.scene.nodes.map((given, i) => {
      const node = { ...given, ...places[given.id], size: this.size, selected: selected.has(given.id) };
      node.halos = this.halos?.get(node.id) ?? [];
      node.faded = this.halos?.size > 0 && !node.halos.length && !node.selected && !vivid.has(node.id);
      node.cursor = this.keyboard.shown && this.keyboard.cursor === node.id;
      this.restyle(node, i);
      return [node.id, node];
    }));
  }

  pairs(nodes, keep = () => true) {
    return this.scene.edges.map((edge) => [nodes.get(edge.from), nodes.get(edge.to)]).filter(keep);
  }

  neighbours(id) {
    const ends = this.scene.edges.flatMap(({ from, to }) => (from === id ? [to] : to === id ? [from] : []));
    return [...new Set(ends)];
  }

  paintBehind(context) {
    this.drawn = this.scene && this.current();
    if (this.drawn) this.paintGroups(new Painter(context, this.theme), this.drawn);
  }

  paintAbove(context) {
    if (!this.drawn) return;
    // Once the canvas has left the page, the network can no longer say where it was looking.
    if (this.canvas.clientWidth) this.lastCamera = this.camera.state;
    const painter = new Painter(context, this.theme, this.network.getScale() > 0.28);
    this.paintNodes(painter, this.drawn, this.moving);
  }

  paintGroups(painter, nodes) {
    for (const group of this.data.groups) {
      const inside = new Set(group.nodes.filter((id) => nodes.has(id)));
      const pairs = this.pairs(nodes, (pair) => pair.every((node) => inside.has(node.id)));
      painter.band([...inside].map((id) => nodes.get(id)), pairs, group.colour);
    }
  }

  paintNodes(painter, nodes, withEdges) {
    if (withEdges) painter.lines(this.pairs(nodes), painter.faint(this.edgeStrength), 1.3);
    const lit = (pair) => pair.every((node) => node.halos.length) || pair.some((node) => node.selected);
    painter.lines(this.pairs(nodes, lit), painter.faint(0.75), 1.9);
    for (const node of nodes.values()) painter.node(node);
    paintLoans(painter, nodes, this.data.loans.map((ends) => ends.map((id) => nodes.get(id))), eased(this.lending.time));
    this.decorate(painter, nodes);
  }

  showActions() {
    const { actions, selected, hint } = this.data;
    const fresh = actions.length && String(selected) === String(this.selected);
    const wanted = JSON.stringify(fresh ? actions : this.selected.length ? "" : hint);
    if (wanted === this.shownActions) return;
    this.shownActions = wanted;
    // The button that has the focus is about to go, and the keyboard must not be left nowhere.
    if (this.actions.contains(document.activeElement)) this.canvas.firstChild.focus({ preventScroll: true });
    if (fresh) this.actions.replaceChildren(...actions.map(({ id, label }) => button(label, () => this.act(id))));
    else this.actions.replaceChildren(element("span", "lf-hint", this.selected.length ? "" : hint));
  }

  act(action, ids = this.selected) {
    this.send({ type: "action", action, ids });
  }

  observe(node, { state }) {
    if (state !== null) this.act(`state:${state}`, [node.id]);
    else this.select([node.id]);
  }

  nodeAt(point) {
    const { x, y } = this.network.DOMtoCanvas(point);
    const slack = 4 / this.network.getScale();
    const away = (node) => Math.hypot(x - node.x, y - node.y);
    const hits = [...(this.drawn?.values() ?? [])].filter((node) =>
      Math.abs(x - node.x) <= (node.w * node.size) / 2 + slack &&
      Math.abs(y - boxCentre(node).y) <= (node.h * node.size) / 2 + slack);
    return hits.sort((a, b) => away(a) - away(b))[0];
  }

  hover({ offsetX, offsetY, buttons }) {
    if (buttons) return;
    const node = this.nodeAt({ x: offsetX, y: offsetY });
    this.canvas.style.cursor = node ? "pointer" : "";
    this.canvas.title = node?.name ?? "";
  }

  clicked({ pointer, event }) {
    const node = this.nodeAt(pointer.DOM);
    const row = node && rowAt(node, pointer.canvas.y);
    const { shiftKey, ctrlKey, metaKey } = event.srcEvent;
    if (row && event.pointerType === "touch" && this.camera.state.scale < TAPPABLE_SCALE) {
      this.camera.restore({ position: { x: node.x, y: node.y }, scale: 1 });
    } else if (row) this.observe(node, row);
    else this.pick(node?.id, shiftKey || ctrlKey || metaKey);
  }

  /** Select a node alone or, with `adding`, put it into or out of the selection. */
  pick(id, adding) {
    if (this.intercept?.(id)) return;
    if (!this.data.multiple || !adding) return this.select(id ? [id] : []);
    const others = this.selected.filter((other) => other !== id);
    this.select(id && others.length === this.selected.length ? [...others, id] : others);
  }

  doubleClicked({ pointer }) {
    const node = this.nodeAt(pointer.DOM);
    if (node && this.data.shortcuts) this.act("double-click", [node.id]);
  }

  dragged({ nodes, event }) {
    if (this.data.multiple && event.srcEvent.shiftKey) {
      return this.select([...new Set([...this.selected, ...this.network.getSelectedNodes()])]);
    }
    const byFinger = event.pointerType === "touch";
    this.network.selectNodes(this.selected, false);
    if (nodes.length && this.data.movable && !byFinger) this.moved(nodes);
    else if (!byFinger || !this.camera.allInSight()) this.camera.steer();
  }

  /** Move the selected nodes of an editor, or else the view. */
  nudge(x, y) {
    const movable = this.data.movable && this.selected.length;
    const { position } = this.camera.state;
    if (!movable) return this.camera.restore({ position: { x: position.x + 3 * x, y: position.y + 3 * y } });
    for (const id of this.selected) this.network.moveNode(id, this.nodes.get(id).x + x, this.nodes.get(id).y + y);
    this.moved(this.selected);
  }

  moved(ids) {
    const places = this.network.getPositions(ids);
    for (const id of ids) Object.assign(this.nodes.get(id), places[id]);
    this.camera.steer();
    this.send({ type: "move", places });
  }

  select(ids) {
    const changed = String(ids) !== String(this.selected);
    this.selected = ids;
    this.network.selectNodes(ids, false);
    this.showActions();
    this.keyboard.announce();
    this.redraw();
    if (changed) this.send({ type: "select", ids });
  }
}

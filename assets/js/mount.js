// The entry to the graph view, for the dashboard and for the offline report alike.

const READABLE_SCALE = 0.72;

// Where each view was looking, so that it is the same after a visit to another page.
const cameras = new Map();

/** Draw `data` inside `parent`, or update what is drawn there. Return a function that removes it. */
function draw(parent, data, send = () => {}) {
  let root = parent.querySelector(".lf-graph");
  const fresh = !root;
  if (fresh) {
    root = parent.appendChild(element("div", "lf-graph"));
    root.view = new GraphView(root, (event) => root.send(event));
    root.player = data.playback && new Player(root.view, (event) => root.send(event));
  }
  const { view, player } = root;
  root.send = send;
  root.dataset.key = data.key;
  root.style.setProperty("--height", data.height);
  root.classList.toggle("lf-large", data.large);
  root.classList.toggle("lf-editor", data.shortcuts);
  const shown = isPhone() ? forPhone(data) : data;
  const { width, height } = bounds(shown.scene.nodes);
  root.style.setProperty("--shape", height / width || 1);
  // A graph of some dozens of nodes takes more than the window's height rather than become unreadable.
  const worthIt = shown.scene.nodes.length > 40 && shown.scene.nodes.length <= 120;
  const needed = Math.min(READABLE_SCALE, root.clientWidth / width) * height + TOOLS_HEIGHT + MARGIN;
  root.style.setProperty("--least", `${worthIt ? Math.round(Math.min(needed, 0.85 * innerHeight)) : 0}px`);
  view.inOneDrawing(() => (player ?? view).update(shown));
  const saved = cameras.get(data.key);
  if (fresh && saved?.geometry === view.scene.geometry) {
    view.camera.resized();
    view.camera.restore(saved.camera);
  }
  return () => {
    if (!view.network) return;
    cameras.set(data.key, view.camera.steered && { geometry: view.scene.geometry, camera: view.lastCamera });
    player?.destroy();
    view.destroy();
    root.remove();
  };
}

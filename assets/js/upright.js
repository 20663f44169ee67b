// A phone is tall, and most drawings are wide: individuals to the left and right of what they share.
// Folding the right half under the left nearly doubles the size at which such a drawing fits.

const isPhone = () => matchMedia("(max-width: 640px)").matches;
const FOLD_GAP = 16;
// An empty strip of this width parts the shared nodes from the individuals.
const GUTTER = 40;

/** Return the scene folded about its middle, or as it is if edges would cross the fold or little is gained. */
function upright(scene) {
  const { nodes, edges } = scene;
  if (!nodes.length) return scene;
  const ends = Map.groupBy(edges.flatMap(({ from, to }) => [from, to]), (id) => id);
  const hub = nodes.toSorted((a, b) => (ends.get(b.id)?.length ?? 0) - (ends.get(a.id)?.length ?? 0))[0];
  return foldedAbout(scene, betweenGutters(nodes, hub)) ?? foldedAbout(scene, { x: hub.x, width: 0 }) ?? scene;
}

/** The bounds of the nodes that no gutter parts from `hub`. */
function betweenGutters(nodes, hub) {
  for (let inside = [hub]; ;) {
    const strip = bounds(inside);
    const near = nodes.filter(({ x, w }) => Math.abs(x - strip.x) < (strip.width + w) / 2 + GUTTER);
    if (near.length === inside.length) return strip;
    inside = near;
  }
}

function foldedAbout(scene, middle) {
  const { nodes, edges } = scene;
  // -1 to the left of the middle strip, 1 to its right, and 0 on it.
  const sideOf = ({ x, w }) => (Math.abs(x - middle.x) <= (middle.width + w) / 2 ? 0 : Math.sign(x - middle.x));
  const sides = new Map(nodes.map((node) => [node.id, sideOf(node)]));
  const [left, right] = [-1, 1].map((side) => nodes.filter(({ id }) => sides.get(id) === side));
  if (!left.length || !right.length || edges.some(({ from, to }) => sides.get(from) * sides.get(to) < 0)) return null;
  const [upper, lower] = [left, right].map(bounds);
  const drop = upper.y + upper.height / 2 + FOLD_GAP - (lower.y - lower.height / 2);
  const folded = nodes.map((node) => {
    const side = sides.get(node.id);
    return { ...node, x: side > 0 ? 2 * middle.x - node.x : node.x, y: node.y + (drop * (side + 1)) / 2 };
  });
  const scaleOf = ({ width, height }) => Math.min(1, innerWidth / width, (0.7 * innerHeight) / height);
  const gains = scaleOf(bounds(folded)) > 1.2 * scaleOf(bounds(nodes));
  return gains ? { ...scene, nodes: folded, geometry: `${scene.geometry} upright` } : null;
}

/** Return a view's data as a phone shows it. A folded drawing's places are not the model's, so none is saved. */
function forPhone(data) {
  const scene = upright(data.scene);
  return { ...data, scene, movable: data.movable && scene === data.scene };
}

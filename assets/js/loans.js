// A borrowed table on its way from the donor to the unknown factor.

const LOAN_MILLISECONDS = 1300;
// How far an arrow may bow to either side, as shares of its length. It is never straight, like an edge.
const BENDS = [0.2, -0.2, 0.35, -0.35, 0.5, -0.5];
const ARROW_POINTS = 25;
// In a larger graph, finding a way between the nodes would slow every frame.
const MOST_AVOIDED = 150;

/** A point on a bow from one node to another. */
function alongLoan(from, to, bend, share) {
  const middle = between(from, to, 0.5);
  const pull = { x: middle.x + (to.y - from.y) * bend, y: middle.y - (to.x - from.x) * bend };
  return between(between(from, pull, share), between(pull, to, share), share);
}

const bowPoints = (from, to, bend, start, end) =>
  Array.from({ length: ARROW_POINTS }, (_, i) => alongLoan(from, to, bend, start + ((end - start) * i) / (ARROW_POINTS - 1)));

const covers = (node, { x, y }) =>
  Math.abs(x - node.x) < (node.w * node.size) / 2 && Math.abs(y - boxCentre(node).y) < (node.h * node.size) / 2;

/** The bend that crosses the fewest nodes and keeps within the drawing. Of equally good ones, the flattest. */
function clearestBend(from, to, nodes) {
  const whole = bounds(nodes);
  const page = { ...whole, w: whole.width, h: whole.height, size: 1, drop: 0 };
  const trouble = (point) => nodes.some((node) => covers(node, point)) + 2 * !covers(page, point);
  const costs = BENDS.map((bend) => bowPoints(from, to, bend, 0, 1).reduce((sum, point) => sum + trouble(point), 0));
  return BENDS[costs.indexOf(Math.min(...costs))];
}

/** Paint each [donor, receiver] as an arrow that has grown to `share`, with the table at its tip. */
function paintLoans(painter, drawn, loans, share) {
  const nodes = [...drawn.values()];
  const careful = nodes.length <= MOST_AVOIDED;
  const arrows = loans.filter(([a, b]) => a !== b).map(([donor, receiver]) => {
    const margin = Math.min(0.45, (24 * receiver.size) / Math.hypot(receiver.x - donor.x, receiver.y - donor.y));
    const bend = careful ? clearestBend(donor, receiver, nodes) : BENDS[0];
    return {
      points: bowPoints(donor, receiver, bend, margin, margin + (1 - 2 * margin) * share),
      table: alongLoan(donor, receiver, bend, share),
      hue: donor.colour ? channels(donor.colour) : painter.theme.accent,
      size: receiver.size,
    };
  });
  for (const { points, hue } of arrows) painter.arrow(points, blend(hue, painter.theme.ink, 0.25));
  // Where an arrow cannot avoid a node, it passes behind it and its label.
  const crossed = (node) => arrows.some(({ points }) => points.some((point) => covers(node, point)));
  for (const node of careful ? nodes.filter(crossed) : []) painter.node(node);
  for (const { table, hue, size } of share < 1 ? arrows : []) painter.table(table, hue, size);
}

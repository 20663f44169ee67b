// In the report: click what is found of a newcomer, and her answers move. All is looked up in her joint table.

function findings(parent, { variables, joint }) {
  const seen = new Map();
  // The table's rows go through the states with the last variable changing fastest.
  const strides = variables.map((_, v) => variables.slice(v + 1).reduce((rows, { states }) => rows * states.length, 1));
  const stateIn = (row, v) => Math.floor(row / strides[v]) % variables[v].states.length;

  const bars = variables.map(({ states }, v) => states.map((state, s) => {
    const bar = element("button", "lf-bar", element("span", "lf-name", state), element("span", "lf-track", element("i")), element("span", "lf-figure"));
    bar.onclick = () => {
      if (seen.get(v) === s) seen.delete(v);
      else seen.set(v, s);
      show();
    };
    return bar;
  }));
  const cards = variables.map(({ name }, v) => element("div", "lf-card", element("div", "lf-card-head", element("h3", "", name)), ...bars[v]));
  parent.append(element("div", "lf-clickable lf-findings", element("div", "lf-cards", ...cards)));

  /** The weight of each state of a variable, given what is seen of the others. */
  function weights(v) {
    const sums = variables[v].states.map(() => 0);
    joint.forEach((weight, row) => {
      if ([...seen].every(([other, state]) => other === v || stateIn(row, other) === state)) sums[stateIn(row, v)] += weight;
    });
    return sums;
  }

  function show() {
    bars.forEach((own, v) => {
      const sums = weights(v), total = sums.reduce((sum, weight) => sum + weight);
      cards[v].classList.toggle("lf-observed", seen.has(v));
      own.forEach((bar, s) => {
        const share = seen.has(v) ? Number(seen.get(v) === s) : sums[s] / total;
        const text = String(Number(share.toPrecision(4)));
        const isCertain = seen.has(v) || sums.filter(Boolean).length === 1;
        bar.querySelector("i").style.width = `${100 * share}%`;
        bar.querySelector(".lf-figure").textContent = text === "1" && !isCertain ? "> 0.9999" : text;
        bar.ariaPressed = String(seen.get(v) === s);
        bar.disabled = sums[s] === 0; // it cannot be, given the rest
      });
    });
  }
  show();
}

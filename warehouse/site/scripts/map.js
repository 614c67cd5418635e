// The states as equal tiles, placed roughly as they lie, so that Rhode Island is as easy to see and to touch as Texas.

const TILES = `
AK .. .. .. .. .. .. .. .. .. ME
.. .. .. .. .. .. .. .. .. VT NH
WA MT ND MN WI .. MI .. NY MA RI
OR ID SD IA IL IN OH PA NJ CT ..
NV WY NE MO KY WV VA MD DE .. ..
CA UT CO KS AR TN NC DC .. .. ..
.. AZ NM OK LA MS AL GA SC .. ..
HI .. .. TX .. .. .. .. FL .. ..`.trim().split("\n").map((row) => row.split(" "));
const SHADES = 5;

// Limits that put about a fifth of the states in each shade, rounded so that the key can be read.
function shadeLimits(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const fifths = Array.from({ length: SHADES - 1 }, (_, n) => sorted[Math.floor(((n + 1) * sorted.length) / SHADES)]);
  return sorted.length ? [...new Set(fifths.map((value) => Number(value.toPrecision(2))))] : [];
}

function drawMap(map, fullWidth) {
  const size = Math.min(64, fullWidth / TILES[0].length);
  const left = (fullWidth - size * TILES[0].length) / 2;
  const limits = shadeLimits(map.states.map((state) => state.value).filter((value) => value != null));
  const darkness = (band) => (map.lowIsDark ? SHADES - band : band + 1);
  const centred = (fontSize, more) => ({ "text-anchor": "middle", "font-size": fontSize, ...more });
  const tile = (code, x, y) => {
    const state = map.states.find((one) => one.state === code);
    const shade = state?.value == null ? 0 : darkness(limits.filter((limit) => state.value >= limit).length);
    const ink = !shade ? "muted" : shade > 3 ? "on-dark" : "on-light";
    const reading = `${state?.name ?? code}: ${shade ? STYLES[map.style](state.value) : "no figure"}`;
    const figure = shade ? (map.style === "percent" ? percent(state.value) : brief(state.value, map.style, 2)) : "–";
    const fitted = Math.min(12, (12 * (size - 5)) / textWidth(figure));
    return shape(
      state ? "a" : "g",
      { ...(state && { href: PAGE.root + state.path }), "aria-label": reading, "data-state": code, "data-shade": shade },
      shape("title", {}, reading),
      shape("rect", filled(shade ? `shade${shade}` : "wash", { x: x + 1, y: y + 1, width: size - 2, height: size - 2, rx: 2 })),
      label(code, x + size / 2, y + 0.45 * size, ink, centred(Math.min(14, 0.34 * size), { "font-weight": 700 })),
      label(figure, x + size / 2, y + 0.78 * size, ink, centred(Math.min(fitted, 0.3 * size))),
    );
  };
  const tiles = TILES.flatMap((row, y) => row.flatMap((code, x) => (code === ".." ? [] : [tile(code, left + x * size, y * size)])));
  const step = Math.min(64, (7.6 * size) / SHADES);
  const start = left + 1.6 * size;
  const key = limits.length ? [...limits, null] : [];
  const legend = key.flatMap((limit, band) => [
    shape("rect", filled(`shade${darkness(band)}`, { x: start + band * step, y: 0.4 * size, width: step - 1, height: 10 })),
    ...(limit === null ? [] : [label(brief(limit, map.style), start + (band + 1) * step, 0.4 * size + 25, "muted", centred(11))]),
  ]);
  return { parts: [...tiles, ...legend], height: TILES.length * size };
}

const mapRows = (map) => [["State", map.title], ...map.states.map((state) => [state.name, state.value])];

all("form.map").forEach(async (form) => {
  const [states, totals] = await Promise.all([load("states"), load("state-totals")]);
  remember(form, ({ measure, when }) => {
    const [chosen, time] = [form.elements.measure.selectedOptions[0], form.elements.when.selectedOptions[0]];
    const values = new Map(totals.filter((row) => String(row.when) === when).map((row) => [row.state, row[measure]]));
    const map = {
      title: `${chosen.dataset.title}, ${time.textContent}`,
      style: chosen.dataset.style,
      lowIsDark: measure.endsWith("funded_ratio"),
      states: states.filter((row) => row.state).map((row) => ({ ...row, value: values.get(row.state) })),
    };
    showChart(form.nextElementSibling, map, drawMap, mapRows);
  });
});

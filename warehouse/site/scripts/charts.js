// Draws the charts that charts.py describes, at the width that they have on the page or in a downloaded image.

const FONT = getComputedStyle(document.body).fontFamily;
const ruler = document.createElement("canvas").getContext("2d");

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Colours are variables and not classes, so that a drawing needs no style sheet once it is downloaded.
const filled = (colour, more = {}) => ({ style: `fill:var(--${colour})`, ...more });
const stroked = (colour, more = {}) => ({ style: `fill:none;stroke:var(--${colour})`, ...more });
const label = (text, x, y, colour = "muted", more = {}) => shape("text", filled(colour, { x, y, "font-size": 12, ...more }), text);

function textWidth(text, font = "12px") {
  ruler.font = `${font} ${FONT}`;
  return ruler.measureText(text).width;
}

// Round numbers that take in zero and all values.
function ticksFor(values, about) {
  const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
  const rough = (high - low) / (about + 1) || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 2.5, 5, 10].find((size) => size * power >= rough * (1 - 1e-9));
  const first = Math.floor(low / step + 1e-9);
  const last = Math.max(first + 1, Math.ceil(high / step - 1e-9));
  return Array.from({ length: last - first + 1 }, (_, n) => (first + n) * step);
}

// Each stretch of neighbouring places for which `keep` holds.
function runs(length, keep) {
  const found = [];
  for (let n = 0; n < length; n++) {
    if (keep(n)) (n && keep(n - 1) ? found.at(-1) : found[found.push([]) - 1]).push(n);
  }
  return found;
}

function drawLegend(series, width) {
  let [x, y] = [0, 12];
  const parts = series.flatMap(({ name, colour, opacity = 1 }) => {
    while (textWidth(name) > width - 20) name = `${name.slice(0, -2)}…`;
    if (x && x + textWidth(name) + 16 > width) [x, y] = [0, y + 18];
    const key = [shape("rect", filled(colour, { x, y: y - 9, width: 10, height: 10, opacity })), label(name, x + 15, y, "ink")];
    x += textWidth(name) + 30;
    return key;
  });
  return [parts, y + 8];
}

function frameOf(chart, width, top) {
  const values = chart.series.flatMap((one) => [...one.values, ...(one.bands ?? []).flatMap((band) => [...band.low, ...band.high])]);
  const ticks = ticksFor([...values.filter((value) => value != null), ...(chart.include ?? [])], chart.small ? 2 : 4);
  const inYears = (at) => (typeof at === "string" ? 1970 + Date.parse(at) / (365.2425 * 864e5) : at);
  const years = chart.x.map(inYears);
  const margin = chart.series.some((one) => one.form === "bars") ? 0.5 : 0;
  const [first, last] = [years[0] - margin, years.at(-1) + margin];
  const left = 8 + Math.max(...ticks.map((tick) => textWidth(brief(tick, chart.style))));
  const right = width - (chart.small ? 14 : chart.legend && !chart.series.some(isLine) ? 16 : 76);
  const bottom = top + (chart.small ? 100 : Math.max(180, Math.min(340, 0.42 * width)));
  const at = (year) => left + (right - left) * (last > first ? (year - first) / (last - first) : 0.5);
  const y = (value) => bottom - ((bottom - top) * (value - ticks[0])) / (ticks.at(-1) - ticks[0]);
  return { ticks, first, last, left, right, top, bottom, at, x: (n) => at(years[n]), y };
}

const isLine = (series) => !series.form;

function drawAxes(chart, { ticks, first, last, left, right, top, bottom, at, y }) {
  const shading = (chart.partial ?? []).map((year) => {
    const [from, to] = [Math.max(left, at(year - 0.5)), Math.min(right, at(year + 0.5))];
    return shape("rect", filled("wash", { x: from, y: top, width: to - from + 0.5, height: bottom - top }));
  });
  const grid = ticks.flatMap((tick) => [
    shape("path", stroked(tick ? "rule" : "muted", { d: `M${left},${Math.round(y(tick)) + 0.5}H${right}` })),
    label(brief(tick, chart.style), left - 7, y(tick) + 4, "muted", { "text-anchor": "end" }),
  ]);
  const step = [1, 2, 5, 10, 20, 50].find((years) => (years * (right - left)) / (last - first) >= 52) ?? 100;
  const marks = [];
  for (let year = Math.ceil(first / step) * step; year <= last; year += step) marks.push([year, year]);
  if (!marks.length) marks.push([first, Math.floor(first)]);
  return [...shading, ...grid, ...marks.map(([year, text]) => label(text, at(year), bottom + 17, "muted", { "text-anchor": "middle" }))];
}

function drawSeries(chart, series, frame) {
  const { values, colour, opacity = 1 } = series;
  const { x, y } = frame;
  const through = (places, of = values) => places.map((n) => `${x(n).toFixed(1)},${y(of[n]).toFixed(1)}`).join(" ");
  const isPartial = (n) => chart.partial?.includes(chart.x[n]);
  const known = runs(values.length, (n) => values[n] != null);
  if (series.form === "area") {
    return known.map((run) => shape("path", filled(colour, { opacity, d: `M${x(run[0])},${y(0)} ${through(run)} V${y(0)}Z` })));
  }
  if (series.form === "bars") {
    const width = Math.min(26, (0.7 * (frame.right - frame.left)) / values.length);
    const bar = (n) => ({ x: x(n) - width / 2, width, y: y(Math.max(0, values[n])), height: Math.abs(y(values[n]) - y(0)) });
    return known.flat().map((n) => shape("rect", filled(colour, { ...bar(n), opacity: isPartial(n) ? 0.35 * opacity : opacity })));
  }
  const bands = (series.bands ?? []).flatMap(({ low, high }) =>
    runs(values.length, (n) => low[n] != null).map((run) =>
      shape("path", filled(colour, { opacity: 0.18, d: `M${through(run, low)} ${through([...run].reverse(), high)}Z` })),
    ),
  );
  const sound = runs(values.length, (n) => values[n] != null && !isPartial(n));
  const line = (stretches, more) =>
    shape("path", stroked(colour, { d: stretches.map((run) => `M${through(run)}`).join(""), "stroke-linejoin": "round", ...more }));
  const alone = [...known, ...sound].filter((run) => run.length === 1).flat();
  return [
    ...bands,
    ...(chart.partial?.length ? [line(known, { "stroke-width": 1.4, "stroke-dasharray": "3 3" })] : []),
    line(sound, { "stroke-width": values.length > 100 ? 1.7 : 2.2 }),
    ...[...alone, ...known.flat().slice(-1)].map((n) => shape("circle", filled(colour, { cx: x(n), cy: y(values[n]), r: 3 }))),
  ];
}

// Each line's last value, pushed apart where two would overlap.
function drawEnds(chart, { right, bottom, y }) {
  const ends = chart.series.filter(isLine).map((series) => ({ ...series, value: series.values.findLast((value) => value != null) }));
  const shown = ends.filter((end) => end.value != null).sort((a, b) => b.value - a.value);
  shown.forEach((end, n) => (end.y = Math.max(y(end.value) + 4, n ? shown[n - 1].y + (chart.legend ? 15 : 31) : 0)));
  const lift = Math.max(0, shown.at(-1)?.y - bottom);
  return shown.flatMap((end) => [
    label(STYLES[chart.style](end.value), right + 8, end.y - lift, end.colour, { "font-size": 13, "font-weight": 700 }),
    ...(chart.legend ? [] : [label(end.name, right + 8, end.y - lift + 14, end.colour)]),
  ]);
}

function drawPlot(chart, width) {
  const [legend, top] = chart.legend ? drawLegend(chart.series, width) : [[], 0];
  const frame = frameOf(chart, width, top + 10);
  const parts = [...legend, ...drawAxes(chart, frame), ...chart.series.flatMap((series) => drawSeries(chart, series, frame))];
  return { parts: [...parts, ...(chart.small ? [] : drawEnds(chart, frame))], height: frame.bottom + 24, frame };
}

function plotRows(chart) {
  const columns = chart.series.flatMap(({ name, values, bands = [] }) => [
    [name, values],
    ...bands.flatMap((band) => [[`${name}, low end of ${band.name}`, band.low], [`${name}, high end of ${band.name}`, band.high]]),
  ]);
  if (chart.partial?.length) columns.push(["Plans missing", chart.x.map((year) => chart.partial.includes(year))]);
  const heading = [typeof chart.x[0] === "string" ? "Date" : "Year", ...columns.map(([name]) => name)];
  return [heading, ...chart.x.map((at, n) => [at, ...columns.map(([, values]) => values[n])])];
}

// Pointing at a chart, or the arrow keys, read out one year or month.
function makeReadable(figure) {
  const readout = figure.appendChild(element("output", { className: "readout" }));
  const cursor = shape("path", stroked("muted"));
  let at = Infinity;
  const show = (place) => {
    const { chart, frame } = figure;
    at = Math.max(0, Math.min(chart.x.length - 1, place));
    cursor.setAttribute("d", `M${frame.x(at)},${frame.top}V${frame.bottom}`);
    figure.querySelector("svg").append(cursor);
    const when = chart.x[at];
    const lines = chart.series.filter(({ values }) => values[at] != null);
    readout.replaceChildren(
      element("b", {}, typeof when === "string" ? day(when) : `${when}${chart.partial?.includes(when) ? " (plans missing)" : ""}`),
      ...lines.map(({ name, values, colour }) => element("span", { style: `color:var(--${colour})` }, ` ${name} ${STYLES[chart.style](values[at])}`)),
    );
    readout.style.inset = frame.x(at) > (frame.left + frame.right) / 2 ? `2.2rem auto auto ${frame.left + 6}px` : "2.2rem 0 auto auto";
  };
  const hide = () => {
    cursor.remove();
    readout.replaceChildren();
  };
  const point = (event) => {
    const gaps = figure.chart.x.map((_, n) => Math.abs(figure.frame.x(n) + figure.getBoundingClientRect().left - event.clientX));
    show(gaps.indexOf(Math.min(...gaps)));
  };
  const plot = figure.querySelector(".plot");
  Object.assign(plot, { tabIndex: 0, onpointermove: point, onpointerdown: point, onmouseleave: hide, onblur: hide });
  plot.addEventListener("focus", () => show(at));
  plot.addEventListener("keydown", (event) => {
    const to = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: Infinity }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    show(to);
  });
}

// Shows `chart` in `figure`, in place of any that was there. `draw` and `rows` give its picture and its data.
function showChart(figure, chart, draw = drawPlot, rows = plotRows) {
  const isNew = !figure.chart;
  figure.chart = chart;
  if (isNew) {
    const tools = downloadButtons(() => figure.chart, draw, rows);
    figure.replaceChildren(element("figcaption"), element("div", { className: "plot" }), tools);
    if (draw === drawPlot) makeReadable(figure);
  }
  const paint = () => {
    const width = (figure.painted = figure.clientWidth);
    if (!width) return;
    const { parts, height, frame } = draw(figure.chart, width);
    const described = { role: draw === drawPlot ? "img" : "group", "aria-label": figure.chart.title };
    figure.frame = frame;
    figure.querySelector(".plot").replaceChildren(shape("svg", { viewBox: `0 0 ${width} ${height}`, ...described }, ...parts));
  };
  figure.querySelector("figcaption").textContent = chart.title;
  paint();
  if (isNew) new ResizeObserver(() => figure.clientWidth !== figure.painted && requestAnimationFrame(paint)).observe(figure);
}

all("[data-chart]").forEach((figure) => showChart(figure, JSON.parse(figure.dataset.chart)));

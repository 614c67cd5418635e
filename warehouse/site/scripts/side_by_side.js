// Compares states and plans. The address lists them, so that a comparison can be linked to.

const MOST_COMPARED = 6;
const COMPARED_CHARTS = [
  [`Funded ratio at ${PAGE.valued}`, "market_funded_ratio", "percent"],
  ["Funded ratio as reported", "reported_funded_ratio", "percent"],
  [`Debt at ${PAGE.valued}`, "market_unfunded_usd", "usd"],
  [`Debt per household at ${PAGE.valued}`, "market_unfunded_per_household_usd", "usd"],
];

// A state has only the years that hold nearly all of its plans.
async function figuresOf(subject) {
  const isState = subject.list === "states";
  const rows = await load(isState ? "state-totals" : `years-${subject.state?.toLowerCase() ?? "none"}`);
  const own = rows.filter((row) => (isState ? row.state === subject.state : row.path === subject.path));
  return new Map(own.map((row) => [row.when, withDebts(row)]));
}

function showComparison(box, chosen, figures, drop) {
  const colour = (n) => `series${n + 1}`;
  const years = [...new Set(figures.flatMap((own) => [...own.keys()]))].filter((when) => when !== "today").sort((a, b) => a - b);
  const when = ["today", ...years.toReversed()].find((time) => figures.every((own) => own.has(time)));
  const x = years.length ? Array.from({ length: years.at(-1) - years[0] + 1 }, (_, n) => years[0] + n) : [];
  const chips = chosen.map((subject, n) =>
    Object.assign(button(`${subject.name} ✕`, () => drop(subject), "more"), { ariaLabel: `Remove ${subject.name}`, style: `color:var(--${colour(n)})` }),
  );
  const charts = element("div", { className: "charts" });
  box.replaceChildren(element("p", { className: "presets" }, ...chips));
  if (!chosen.length) return;
  if (when) {
    const rows = chosen.map((subject, n) => ({ ...subject, ...figures[n].get(when) }));
    const burdens = ["person", "household"]
      .map((unit) => ({ heading: `Per ${unit}`, key: `market_unfunded_per_${unit}_usd`, show: usd, colour: "market" }))
      .filter(({ key }) => rows.some((row) => row[key] != null));
    const heading = when === "today" ? `On ${day(box.dataset.asOf)}, estimated` : `In ${when}, the latest year that all of them have`;
    const columns = [namedColumn("State or plan", (row) => (row.list === "plans" ? row.state : "")), ...debtColumns(when === "today").toSpliced(2, 0, ...burdens)];
    box.append(element("h2", {}, heading), tableOf(columns, rows));
  } else {
    box.append(element("p", { className: "notice" }, "These have no year in common, so only their charts are shown."));
  }
  box.append(element("h2", {}, "In the years filed"), charts);
  for (const [title, key, style] of COMPARED_CHARTS) {
    const lines = chosen.map(({ name }, n) => ({ name, colour: colour(n), values: x.map((year) => figures[n].get(year)?.[key]) }));
    const series = lines.filter(({ values }) => values.some((value) => value != null));
    if (series.length) showChart(charts.appendChild(element("figure", { className: "chart" })), { title, style, x, series, legend: true });
  }
}

all("#comparison").forEach(async (box) => {
  const known = new Map((await Promise.all(["states", "plans"].map(subjects))).flat().map((row) => [row.path.slice(0, -".html".length), row]));
  const given = new URLSearchParams(location.search).get("of") ?? box.dataset.start;
  let chosen = [];
  const choose = async (wanted) => {
    const mine = (chosen = [...new Set(wanted)].filter(Boolean).slice(-MOST_COMPARED));
    history.replaceState(null, "", `?of=${chosen.map((row) => row.path.slice(0, -".html".length))}`);
    const figures = await Promise.all(chosen.map(figuresOf));
    if (mine === chosen) showComparison(box, chosen, figures, (dropped) => choose(chosen.filter((row) => row !== dropped)));
  };
  offerSubjects(document.querySelector("main .search"), ["states", "plans"], (row) => choose([...chosen, row]));
  choose(given.split(",").map((name) => known.get(name)));
});

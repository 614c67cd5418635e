// Sorting, search, chart readings and the rate slider. Every page can be read without it.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

// Three digits, as in wording.py.
function usd(amount) {
  const size = Number(Math.abs(amount).toPrecision(3));
  const [unit, suffix] = [[1e12, "tn"], [1e9, "bn"], [1e6, "m"]].find(([least]) => size >= least) ?? [1, ""];
  const decimals = unit === 1 || size >= 100 * unit ? 0 : size >= 10 * unit ? 1 : 2;
  const digits = (size / unit).toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  return `${amount < 0 ? "−" : ""}$${digits}${suffix}`;
}

function markBeyond(table) {
  const first = Number(table.closest("[data-first]")?.dataset.first ?? Infinity);
  [...table.tBodies[0].rows].forEach((row, n) => row.classList.toggle("beyond", n >= first));
}

function makeSortable(table) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const button = element("button", { type: "button", textContent: heading.textContent });
    heading.replaceChildren(button);
    button.addEventListener("click", () => {
      const rows = [...table.tBodies[0].rows];
      const numeric = "value" in rows[0].cells[column].dataset;
      const was = heading.getAttribute("aria-sort");
      const descending = was ? was === "ascending" : numeric;
      const key = (row) => (numeric ? row.cells[column].dataset.value : row.cells[column].textContent.trim());
      const compare = (a, b) => (numeric ? a - b : a.localeCompare(b)) * (descending ? -1 : 1);
      rows.sort((a, b) => (key(a) === "") - (key(b) === "") || compare(key(a), key(b)));
      table.tBodies[0].append(...rows);
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
      markBeyond(table);
    });
  });
}

function fold(box) {
  const table = box.querySelector("table");
  const rows = table.tBodies[0].rows.length;
  if (rows <= Number(box.dataset.first) + 3) return;
  const button = element("button", { type: "button", className: "more" });
  const toggle = () => {
    const folded = box.classList.toggle("folded");
    button.textContent = folded ? `Show all ${rows}` : "Show fewer";
    button.setAttribute("aria-expanded", !folded);
  };
  button.addEventListener("click", toggle);
  table.parentElement.after(button);
  markBeyond(table);
  toggle();
}

function makeSearch(box) {
  const plain = (text) => text.normalize("NFKD").replace(/['’\p{M}]/gu, "").toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ");
  const input = box.querySelector("input");
  const rows = all("tr[data-words]").map((row) => {
    const [name, state] = [...row.cells].map((cell) => cell.textContent);
    return [row, plain(` ${name} ${state} ${row.dataset.words}`)];
  });
  const filter = () => {
    const wanted = plain(input.value).split(" ").filter(Boolean);
    for (const [row, words] of rows) row.hidden = !wanted.every((word) => words.includes(` ${word}`));
    box.querySelector("output").textContent = `${rows.filter(([row]) => !row.hidden).length} of ${rows.length} plans`;
  };
  input.value ||= new URLSearchParams(location.search).get("q") ?? "";
  input.addEventListener("input", filter);
  box.hidden = false;
  filter();
}

// Pointing at a chart, or the arrow keys, read out one year.
function makeReadable(figure) {
  const readings = JSON.parse(figure.dataset.readout);
  const plot = figure.querySelector("svg");
  const readout = figure.appendChild(element("output", { className: "readout" }));
  const cursor = document.createElementNS(plot.namespaceURI, "line");
  cursor.setAttribute("class", "cursor");
  cursor.setAttribute("y2", "100%");
  const last = readings.length - 1;
  let at = last;
  const show = (index) => {
    at = Math.max(0, Math.min(last, index));
    for (const end of ["x1", "x2"]) cursor.setAttribute(end, `${(100 * at) / (last || 1)}%`);
    plot.append(cursor);
    readout.textContent = readings[at];
  };
  const hide = () => {
    cursor.remove();
    readout.textContent = "";
  };
  const point = (event) => {
    const { left, width } = plot.getBoundingClientRect();
    show(Math.round((last * (event.clientX - left)) / width));
  };
  figure.tabIndex = 0;
  figure.addEventListener("pointermove", point);
  figure.addEventListener("pointerdown", point);
  figure.addEventListener("mouseleave", hide);
  figure.addEventListener("focus", () => show(at));
  figure.addEventListener("blur", hide);
  figure.addEventListener("keydown", (event) => {
    const to = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: last }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    show(to);
  });
}

// Payments fall at mid-year and rates compound yearly, as in the warehouse.
function makeSlider(box) {
  const payments = box.dataset.payments.split(",").map(Number);
  const assets = Number(box.dataset.assets);
  const input = box.querySelector("input");
  const presets = all("button", box);
  const scale = document.querySelector("[data-top]");
  const put = (id, text, value) => {
    const target = document.getElementById(id);
    target.textContent = text;
    target.dataset.value = value;
  };
  const show = (rate) => {
    const worth = payments.map((payment, ahead) => payment / (1 + rate) ** (ahead + 0.5));
    const liability = worth.reduce((sum, value) => sum + value);
    put("chosen-rate", `${(100 * rate).toFixed(2)}%`, rate);
    put("chosen-liability", usd(liability), liability);
    put("chosen-debt", usd(liability - assets), liability - assets);
    put("chosen-funded", `${((100 * assets) / liability).toFixed(1)}%`, assets / liability);
    input.value = 100 * rate;
    input.setAttribute("aria-valuetext", `${(100 * rate).toFixed(2)}%`);
    for (const preset of presets) preset.setAttribute("aria-pressed", Number(preset.dataset.rate) === rate);
    const { top, years } = scale.dataset;
    const points = worth.slice(0, years).map((value, n) => `${(1000 * n) / (years - 1)},${1000 - (1000 * value) / top}`);
    scale.querySelector(".worth").setAttribute("d", `M0,1000 ${points.join(" ")} 1000,1000Z`);
  };
  const rates = presets.map((preset) => Number(preset.dataset.rate));
  // At a preset's own notch, its unrounded rate is meant.
  input.addEventListener("input", () => {
    show(rates.findLast((rate) => (100 * rate).toFixed(2) === input.valueAsNumber.toFixed(2)) ?? input.value / 100);
  });
  presets.forEach((preset, n) => preset.addEventListener("click", () => show(rates[n])));
  for (const control of [input, ...presets]) control.disabled = false;
  show(rates[0]);
}

all("table.sortable").forEach(makeSortable);
all("[data-first]").forEach(fold);
all(".search").forEach(makeSearch);
all("[data-readout]").forEach(makeReadable);
all(".slider").forEach(makeSlider);

let openedForPrint = [];
addEventListener("beforeprint", () => (openedForPrint = all("details:not([open])")).forEach((d) => (d.open = true)));
addEventListener("afterprint", () => openedForPrint.forEach((d) => (d.open = false)));

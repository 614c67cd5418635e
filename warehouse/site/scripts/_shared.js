// What every script uses. The files of this folder are joined in the order of their names, because a page opened
// from disk can neither import a module nor fetch a file.
"use strict";

const PAGE = document.body.dataset;
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// Children that are strings become text, so that a name from a filing is never taken for markup.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child || child === 0));
  return made;
}

const link = (path, text) => element("a", { href: PAGE.root + path }, text);
const button = (text, onclick, className = "") => element("button", { type: "button", className, onclick }, text);

// Numbers are worded as in wording.py.
const orDash = (show) => (value) => (value == null ? "–" : show(value).replace("-", "−"));

function scaled(amount, inWords) {
  const size = Number(Math.abs(amount).toPrecision(3));
  const units = [[1e12, "tn", " trillion"], [1e9, "bn", " billion"], [1e6, "m", " million"]];
  const [unit, suffix, word] = units.find(([least]) => size >= least) ?? [1, "", ""];
  const decimals = unit === 1 || size >= 100 * unit ? 0 : size >= 10 * unit ? 1 : 2;
  const digits = (size / unit).toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  return `${amount < 0 ? "-" : ""}$${digits}${inWords ? word : suffix}`;
}

const usd = orDash((amount) => scaled(amount, false));
const usdWords = orDash((amount) => scaled(amount, true));
const percent = orDash((x) => (x > 0 && x < 0.005 ? "<1%" : x >= 0.995 && x < 1 ? ">99%" : `${(100 * x).toFixed(0)}%`));
const tenths = orDash((x) => `${(100 * x).toFixed(1)}%`);
const rate = orDash((x) => `${(100 * x).toFixed(2)}%`);
const whole = orDash((number) => number.toLocaleString("en-US"));
const STYLES = { usd, percent, tenths, rate };

// As few characters as an axis or a tile has room for: $2.5tn, $40k, 60%.
function brief(value, style, digits = 6) {
  const sign = value < 0 ? "−" : "";
  if (style !== "usd") return `${sign}${Number(Math.abs(100 * value).toPrecision(digits))}%`;
  const size = Number(Math.abs(value).toPrecision(digits));
  const [unit, suffix] = [[1e12, "tn"], [1e9, "bn"], [1e6, "m"], [1e3, "k"]].find(([least]) => size >= least) ?? [1, ""];
  return `${sign}$${Number((size / unit).toPrecision(digits))}${suffix}`;
}

const dated = (parts) => (iso) => new Date(iso).toLocaleDateString("en-GB", { ...parts, year: "numeric", timeZone: "UTC" });
const day = dated({ day: "numeric", month: "long" });
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const ratio = (part, of) => (part == null || !of ? null : part / of);

// A data file is a script that calls `loaded` with its columns, as script_data.py packs them.
const dataFiles = new Map();

function load(name) {
  if (!dataFiles.has(name)) {
    const file = {};
    file.rows = new Promise((resolve, reject) => {
      file.resolve = resolve;
      const onerror = () => {
        const notice = `Part of this page is missing: assets/data/${name}.js could not be loaded.`;
        document.querySelector("main").prepend(element("p", { className: "notice", role: "alert" }, notice));
        reject(new Error(notice));
      };
      document.head.append(element("script", { src: `${PAGE.root}assets/data/${name}.js?${PAGE.release}`, onerror }));
    });
    dataFiles.set(name, file);
  }
  return dataFiles.get(name).rows;
}

function loaded(name, length, columns) {
  const rows = Array.from({ length }, () => ({}));
  for (const [column, [values, places]] of Object.entries(columns)) {
    rows.forEach((row, n) => (row[column] = values[places ? places[n] : n]));
  }
  dataFiles.get(name).resolve(rows);
}

// A form's choices are kept in the address, so that a view can be linked to and cited.
function remember(form, show) {
  const given = new URLSearchParams(location.search);
  const fields = [...form.elements].filter((field) => field.name);
  const defaults = fields.map((field) => field.value);
  for (const field of fields) {
    const value = given.get(field.name);
    if (value !== null && (!field.options || [...field.options].some((option) => option.value === value))) field.value = value;
  }
  const choices = () => Object.fromEntries(fields.map((field) => [field.name, field.value]));
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", () => {
    const changed = fields.filter((field, n) => field.value !== defaults[n]).map((field) => [field.name, field.value]);
    setAddress(new URLSearchParams(changed));
    show(choices());
  });
  form.hidden = false;
  show(choices());
}

function setAddress(parameters) {
  history.replaceState(null, "", location.pathname + (parameters.size ? `?${parameters}` : "") + location.hash);
}

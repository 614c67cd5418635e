// Finds states, plans and governments by any of the names that `pensionmark show` knows.

// Lower-case words without accents, one space apart. Nearly all names are ASCII, for which that is far quicker.
function plain(text) {
  if (/^[ -~]*$/.test(text)) return text.toLowerCase().replaceAll("'", "").replace(/[^a-z0-9|]{2,}|[^a-z0-9| ]/g, " ").trim();
  return text.normalize("NFKD").replace(/['’\p{M}]/gu, "").toLowerCase().replace(/[^\p{L}\p{N}|]+/gu, " ").trim();
}

const subjectLists = new Map();

// `list` is states, plans or governments. Each name stands between bars, and the words of the subject's state apart.
function subjects(list) {
  const prepare = ([states, rows]) => {
    const names = new Map(states.map((row) => [row.state, row.name]));
    const places = new Map(states.map((row) => [row.state, row.state ? ` ${plain(`${row.state} ${row.name}`)} ` : ""]));
    for (const row of rows) {
      row.list = list;
      row.path ??= `government.html?id=${encodeURIComponent(row.id)}`;
      row.stateName = row.state && names.get(row.state);
      row.place = places.get(row.state) ?? "";
      row.words = `| ${plain(`${row.name} | ${row.other_names ?? ""}`.replaceAll("|", " | "))} |${row.place}`;
    }
    return rows;
  };
  if (!subjectLists.has(list)) subjectLists.set(list, Promise.all([load("states"), load(list)]).then(prepare));
  return subjectLists.get(list);
}

// How well a subject fits `text`: 3 for a whole name, with or without its state, 2 for whole words, 1 for their starts.
function fitTo(text) {
  const wanted = plain(text.replaceAll("|", " ")).split(" ").filter(Boolean);
  const [starts, whole] = [wanted.map((word) => ` ${word}`), `| ${wanted.join(" ")} |`];
  return ({ words, place }) => {
    if (!starts.every((start) => words.includes(start))) return 0;
    if (words.includes(whole) || words.includes(`| ${wanted.filter((word) => !place.includes(` ${word} `)).join(" ")} |`)) return 3;
    return starts.every((start) => words.includes(`${start} `)) ? 2 : 1;
  };
}

// The best fits first. Among equals come a state, a government with just that name, and then the largest, taking each
// of a government's people for $10,000 of a plan's liability.
function bestFits(rows, text, most) {
  const fit = fitTo(text);
  const best = [];
  for (const row of rows) {
    const score = fit(row);
    if (!score) continue;
    const isGovernment = row.list === "governments";
    const rank = score + (row.list === "states" ? 0.5 : isGovernment && score === 3 ? 0.25 : 0);
    const size = (row.size ?? 0) * (isGovernment ? 1e4 : 1);
    const place = 1 + best.findLastIndex((other) => (other.rank - rank || other.size - size) >= 0);
    if (place < most) best.splice(place, 0, { row, rank, size });
    if (best.length > most) best.pop();
  }
  return best.map(({ row }) => row);
}

// Makes the input in `box` offer the subjects of `lists`. Nothing is loaded until it is used.
function offerSubjects(box, lists, choose) {
  const input = box.querySelector("input");
  const menu = box.appendChild(element("ul", { id: `${input.id}-found`, role: "listbox", ariaLabel: "Matches", hidden: true }));
  let [everything, found, at, listed] = [null, [], 0, Promise.resolve()];
  const known = () => (everything ??= Promise.all(lists.map(subjects)).then((rows) => rows.flat()));
  const open = (isOpen) => {
    menu.hidden = !isOpen;
    input.ariaExpanded = isOpen;
  };
  const mark = (place) => {
    at = (place + found.length) % found.length;
    found.forEach((_, n) => (menu.children[n].ariaSelected = n === at));
    input.setAttribute("aria-activedescendant", found.length ? menu.children[at].id : "");
    menu.children[at]?.scrollIntoView({ block: "nearest" });
  };
  const take = (row) => {
    open(false);
    input.value = "";
    choose(row);
  };
  const option = (row, n) =>
    element("li", { id: `${menu.id}-${n}`, role: "option", onclick: () => take(row) }, row.name, element("small", {}, [row.kind, row.list !== "states" && row.stateName].filter(Boolean).join(" · ")));
  const list = async () => {
    const rows = await known();
    found = plain(input.value) ? bestFits(rows, input.value, 10) : [];
    menu.replaceChildren(...(found.length ? found.map(option) : [element("li", { role: "status" }, "Nothing in this release has that name.")]));
    open(Boolean(plain(input.value)) && document.activeElement === input);
    mark(0);
  };
  Object.assign(input, { role: "combobox", ariaExpanded: false, ariaAutoComplete: "list" });
  input.setAttribute("aria-controls", menu.id);
  for (const event of ["focus", "input"]) input.addEventListener(event, () => (listed = list()));
  input.addEventListener("blur", () => open(false));
  menu.addEventListener("mousedown", (event) => event.preventDefault()); // or the input would lose focus before the click
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) mark(at + step);
    else if (event.key === "Enter") listed.then(() => found[at] && take(found[at]));
    else if (event.key === "Escape") open(false);
    else return;
    event.preventDefault();
  });
  box.hidden = false;
}

offerSubjects(document.querySelector("header .search"), ["states", "plans", "governments"], (row) => location.assign(PAGE.root + row.path));

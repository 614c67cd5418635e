// Sorting and folding of the tables that are written into a page.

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

all("table.sortable").forEach(makeSortable);
all("[data-first]").forEach(fold);

let openedForPrint = [];
addEventListener("beforeprint", () => (openedForPrint = all("details:not([open])")).forEach((d) => (d.open = true)));
addEventListener("afterprint", () => openedForPrint.forEach((d) => (d.open = false)));

// The lists of plans and of governments. They may have tens of thousands of rows, so only those in view are drawn.

// A column has a heading, the `key` of its value, and perhaps `show` to word it, `cell` to draw it and a `className`.
function tableOf(columns, rows, heading = (column) => column.heading) {
  const cell = (row) => (column, n) => {
    const content = column.cell ? column.cell(row) : [column.show ? column.show(row[column.key]) : (row[column.key] ?? "–")];
    const made = element(n ? "td" : "th", { className: column.className ?? "", scope: "row" }, ...content);
    Object.assign(made.dataset, { field: column.key, value: row[column.key] ?? "" });
    return made;
  };
  const headings = columns.map((column) => element("th", { scope: "col", className: `${column.className ?? ""} ${column.colour ?? ""}` }, heading(column)));
  const body = element("tbody", {}, ...rows.map((row) => element("tr", { className: row.in_totals === false ? "other" : "" }, ...columns.map(cell(row)))));
  const table = element("table", { className: "named" }, element("thead", {}, element("tr", {}, ...headings)), body);
  return element("div", { className: "scroll", tabIndex: 0, role: "region", ariaLabel: columns[0].heading }, table);
}

const namedColumn = (heading, remark) => ({
  heading,
  key: "name",
  className: "text",
  cell: (row) => [link(row.path, row.name), " ", element("small", {}, remark(row))],
});

// `order` is a column's key, with a minus in front for the largest first. Rows without a value come last.
function showList(box, columns, rows, order, shown = 25) {
  const [key, sign] = order.startsWith("-") ? [order.slice(1), -1] : [order, 1];
  const compare = (a, b) => (typeof a === "string" ? a.localeCompare(b) : a - b);
  rows.sort(({ [key]: a }, { [key]: b }) => (a == null || b == null ? (a == null) - (b == null) : sign * compare(a, b)));
  const sorter = (column) =>
    button(column.heading, () => {
      const isDescending = column.key === key ? sign > 0 : column.key !== "name";
      showList(box, columns, rows, `${isDescending ? "-" : ""}${column.key}`, shown);
      box.querySelector("[aria-sort] button").focus();
    });
  const table = tableOf(columns, rows.slice(0, shown), sorter);
  table.querySelector("tr").cells[columns.findIndex((column) => column.key === key)].ariaSort = sign > 0 ? "ascending" : "descending";
  const saved = [{ heading: "State", key: "state" }, ...columns];
  const download = () => saveRows(box.previousElementSibling.textContent, [saved.map((c) => c.heading), ...rows.map((row) => saved.map((c) => row[c.key]))]);
  box.replaceChildren(
    table,
    ...(rows.length > shown ? [button("Show more", () => showList(box, columns, rows, order, 4 * shown), "more")] : []),
    element("p", { className: "tools" }, "Download ", button("these rows", download)),
  );
}

const withDebts = (row) => ({
  ...row,
  market_unfunded_usd: row.market_liability_usd == null ? null : row.market_liability_usd - row.assets_usd,
  market_funded_ratio: ratio(row.assets_usd, row.market_liability_usd),
  reported_unfunded_usd: row.reported_liability_usd == null || row.assets_usd == null ? null : row.reported_liability_usd - row.assets_usd,
  reported_funded_ratio: ratio(row.assets_usd, row.reported_liability_usd),
});

// The market figures come first, so that a phone has them in view. Today's figure at a plan's own rate is not a filed one.
function debtColumns(isToday) {
  const own = isToday ? "at own rate" : "as reported";
  return [
    { heading: `Funded at ${PAGE.valued}`, key: "market_funded_ratio", show: percent, colour: "market" },
    { heading: `Debt at ${PAGE.valued}`, key: "market_unfunded_usd", show: usd, colour: "market" },
    { heading: `Funded ${own}`, key: "reported_funded_ratio", show: percent, colour: "reported" },
    { heading: `Debt ${own}`, key: "reported_unfunded_usd", show: usd, colour: "reported" },
    { heading: "Assets", key: "assets_usd", show: usd },
  ];
}

// Shows what `rowsFor` finds for the form's choices, unless they have changed again meanwhile.
function makeList(form, rowsFor) {
  const [count, box] = [form.nextElementSibling, form.nextElementSibling.nextElementSibling];
  let latest;
  remember(form, async (choices) => {
    latest = choices;
    const fit = fitTo(choices.q);
    const isWanted = (row) => (!choices.state || row.state === choices.state) && fit(row);
    const { columns, rows, summary } = await rowsFor(choices, isWanted);
    if (latest !== choices) return;
    count.textContent = summary;
    showList(box, columns, rows, choices.order);
  });
}

all("form.plans").forEach((form) =>
  makeList(form, async ({ when, benefit, size }, isWanted) => {
    const [plans, figures] = await Promise.all([subjects("plans"), load(`plans-${when}`)]);
    const wanted = new Map(plans.filter((plan) => (!benefit || plan.benefit === benefit) && isWanted(plan)).map((plan) => [plan.path, plan]));
    const rows = figures
      .filter((row) => wanted.has(row.path) && (row.reported_liability_usd ?? 0) >= Number(size))
      .map((row) => ({ ...wanted.get(row.path), ...withDebts(row) }));
    const remark = (row) => [row.state, row.benefit === "opeb" && "retiree health", row.in_totals === false && "not in totals"].filter(Boolean).join(" · ");
    const year = { heading: when === "today" ? "Last filing" : "Year", key: "fiscal_year" };
    const summary = `${counted(rows.length, "plan")}, ${form.elements.when.selectedOptions[0].textContent}`;
    return { columns: [namedColumn("Plan", remark), ...debtColumns(when === "today"), year], rows, summary };
  }),
);

all("form.governments").forEach((form) =>
  makeList(form, async ({ kind }, isWanted) => {
    const rows = (await subjects("governments")).filter((row) => (!kind || row.kind === kind) && isWanted(row));
    const columns = [
      namedColumn("Government", (row) => [row.state, row.kind, row.is_own_plans && "its own plans only"].filter(Boolean).join(" · ")),
      { heading: "Pensions today, at market value", key: "pension_today_usd", show: usd, colour: "market" },
      { heading: "Pensions as reported", key: "pension_reported_usd", show: usd, colour: "reported" },
      { heading: "Retiree health today, at market value", key: "opeb_today_usd", show: usd, colour: "market" },
      { heading: "Retiree health as reported", key: "opeb_reported_usd", show: usd, colour: "reported" },
      { heading: "Year reported", key: "report_year" },
    ];
    return { columns, rows, summary: counted(rows.length, "government") };
  }),
);

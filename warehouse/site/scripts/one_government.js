// The page of one government, whose id is in the address.

const BENEFITS = { pension: ["Pensions", "pension"], opeb: ["Retiree health", "retiree-health"] };
const DEBT_SOURCES = { report: "Notes of its report", plans: "Its plans’ filings", balance_sheet: "Its balance sheet" };
const coloured = (className, text) => element("span", { className }, text);
const note = (...parts) => element("p", { className: "note" }, ...parts);
const debtOrSurplus = (amount) => (amount < 0 ? "surplus" : "debt");
const owed = (amount) => (amount < 0 ? `a surplus of ${usd(-amount)}` : usd(amount));

// The newest figure that there is for `total`: today's, or else the market value when measured, or else the reported one.
function governmentFinding(name, total) {
  const adjective = BENEFITS[total.benefit][1];
  const owner = total.debt_source === "plans" ? `the plans that ${name} sponsors` : name;
  const amount = (value, className) => [`${adjective} ${debtOrSurplus(value)} of `, coloured(className, usdWords(Math.abs(value)))];
  const part = total.plans_missing ? ", in the plans that could be valued" : "";
  if (total.current_unfunded_usd != null) {
    return [`On ${day(total.as_of)}, ${owner} had an estimated `, ...amount(total.current_unfunded_usd, "market"), ` at market value${part}.`];
  }
  const when = total.report_year ? `In ${total.report_year}, ${owner}` : `When last heard from, ${owner}`;
  if (total.reported_unfunded_usd == null) return [`The ${adjective} debt of ${owner} is not known here.`];
  const reported = [`${when} reported a `, ...amount(total.reported_unfunded_usd, "reported"), "."];
  if (total.market_unfunded_usd == null) return reported;
  const market = `a ${debtOrSurplus(total.market_unfunded_usd)} of ${usdWords(Math.abs(total.market_unfunded_usd))}`;
  return [...reported, " At market value it was ", coloured("market", market), `${part}.`];
}

function benefitSection(name, total, debts, isFirst) {
  const side = total.current_unfunded_usd != null ? "current" : "market";
  const [low, high] = [total[`${side}_unfunded_low_usd`], total[`${side}_unfunded_high_usd`]];
  const facts = [
    low != null && usd(low) !== usd(high) && `The range is ${usd(low)} to ${usd(high)}${low < 0 ? ", where a negative debt is a surplus" : ""}.`,
    side === "current" && `${total.debt_source === "plans" ? "Those plans" : "It"} reported ${owed(total.reported_unfunded_usd)}${total.report_year ? ` for ${total.report_year}` : ""}, which was ${owed(total.market_unfunded_usd)} at the yields of that time.`,
    total.debt_source === "plans" && "Its shares of statewide plans are not included: they are known only from its own report.",
    total.market_unfunded_usd != null && total.not_restated_usd && `Of the reported figure, ${usd(total.not_restated_usd)} has no market value.`,
    total.market_unfunded_usd == null && total.debt_source === "balance_sheet" && "A balance sheet gives too little for a market value: that needs the notes of the government’s annual report.",
    total.is_estimate && "The market value rests in part on an assumed rate or size, and not on the plan’s own.",
  ];
  const unit = ({ component_unit, reason }) => component_unit && !reason?.includes(component_unit) && `component unit: ${component_unit}`;
  const remark = (row) => [!row.in_totals && "Not in the total", unit(row), row.reason].filter(Boolean).join("; ");
  const named = (row) => [row.path ? link(row.path, row.plan_name) : row.plan_name, element("small", { className: "below" }, remark(row))];
  const columns = [
    { heading: "Plan", key: "plan_name", className: "text", cell: named },
    { heading: "Today, estimated", key: "current_unfunded_usd", show: usd, colour: "market" },
    { heading: "Market value when measured", key: "market_unfunded_usd", show: usd, colour: "market" },
    { heading: "As reported", key: "reported_unfunded_usd", show: usd, colour: "reported" },
    { heading: "Rate", key: "reported_rate", show: rate },
    { heading: "Measured", key: "measurement_date", cell: (row) => [row.measurement_date ?? row.report_year ?? "–"] },
    { heading: "Source", key: "place", className: "text source" },
  ];
  return element(
    isFirst ? "div" : "section",
    { id: total.benefit },
    element(isFirst ? "h1" : "h2", {}, ...governmentFinding(name, total)),
    element("p", { className: "dek" }, facts.filter(Boolean).join(" ")),
    tableOf(columns, debts.filter((row) => row.benefit === total.benefit)),
  );
}

function yearsSection(years) {
  const tie = (row) =>
    row.debt_source !== "report" ? "–" : row.tied_out ? "Yes" : `${row.tied_out === false ? "No" : "Not checked"}${row.unexplained_usd ? `: ${usd(row.unexplained_usd)} unexplained` : ""}`;
  const columns = [
    { heading: "Year", key: "report_year", className: "text", cell: (row) => [`${row.report_year} · ${BENEFITS[row.benefit][0]}`, element("small", { className: "below" }, DEBT_SOURCES[row.debt_source])] },
    { heading: "Market value", key: "market_unfunded_usd", show: usd, colour: "market" },
    { heading: "As reported", key: "reported_unfunded_usd", show: usd, colour: "reported" },
    { heading: "Ties to its balance sheet", key: "tied_out", className: "text", cell: (row) => [tie(row), element("small", { className: "below" }, row.reason)] },
    { heading: "Source", key: "place", className: "text source" },
  ];
  const hasReport = years.some((row) => row.debt_source === "report");
  const table = tableOf(columns.filter(({ key }) => hasReport || key !== "tied_out"), years);
  const meaning = "A report ties out when the plans found in its notes add up to the amounts in its own statement of net position.";
  return element("section", { id: "years" }, element("h2", {}, "Year by year"), yearsChart(years), table, hasReport && note(meaning));
}

// Pensions in the years that have a market value for the whole debt, from the kind of source that has most of them.
function yearsChart(years) {
  const whole = years.filter((row) => row.benefit === "pension" && row.market_unfunded_usd != null && !row.not_restated_usd);
  const [rows] = Object.keys(DEBT_SOURCES).map((source) => whole.filter((row) => row.debt_source === source)).sort((a, b) => b.length - a.length);
  if (rows.length < 3) return null;
  const [first, last] = [rows.at(-1).report_year, rows[0].report_year];
  const x = Array.from({ length: last - first + 1 }, (_, n) => first + n);
  const line = (name, colour) => ({ name, colour, values: x.map((year) => rows.find((row) => row.report_year === year)?.[`${colour}_unfunded_usd`]) });
  const most = Math.max(...rows.map((row) => row.plans_covered));
  const partial = rows.filter((row) => row.plans_covered < most).map((row) => row.report_year);
  const figure = element("figure", { className: "chart narrow" });
  showChart(figure, { title: "Pension debt in each year filed", style: "usd", x, partial, series: [line("Market", "market"), line("Reported", "reported")] });
  return element("div", {}, figure, partial.length ? note("Grey years hold fewer plans than the fullest.") : null);
}

all("#government").forEach(async (box) => {
  const id = new URLSearchParams(location.search).get("id");
  const government = (await subjects("governments")).find((row) => row.id === id);
  if (!government) {
    box.replaceChildren(element("p", { className: "kicker" }, "Governments"), element("h1", {}, "This release has no such government."), note(link("governments.html", "See the list of governments")));
    return;
  }
  const own = async (part) => (await load(`government-${part}-${government.state?.toLowerCase() ?? "none"}`)).filter((row) => row.government_id === id);
  const [totals, debts, years] = await Promise.all(["totals", "debts", "years"].map(own));
  const { name, state, stateName, kind } = government;
  PAGE.subject = [name, state].filter(Boolean).join(", ");
  document.title = `${PAGE.subject} · pensionmark`;
  const untied = years.filter((row) => row.tied_out === false && totals.some((total) => ["benefit", "report_year", "debt_source"].every((key) => total[key] === row[key])));
  const warning = `The ${untied.map((row) => BENEFITS[row.benefit][1]).join(" and ")} figures read from this report do not add up to its own balance sheet, so treat them with care. The difference is under “Year by year”.`;
  box.replaceChildren(
    element("p", { className: "kicker" }, state && link(`states/${state.toLowerCase()}.html`, stateName), state && " · ", kind),
    ...(untied.length ? [element("p", { className: "notice" }, warning)] : []),
    ...(totals.length ? [] : [element("h1", {}, `This release has no figure for ${name}.`)]),
    ...totals.map((total, n) => benefitSection(name, total, debts, n === 0)),
    ...(years.length ? [yearsSection(years)] : []),
  );
});

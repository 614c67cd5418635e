// Links to the sections that this page has.

const SECTIONS = {
  rate: "Other rates",
  states: "Map of the states",
  worst: "Worst funded",
  plans: "Plans",
  opeb: "Retiree health",
  governments: "Governments",
  move: "What moved",
  history: "Years filed",
  actuary: "The actuary’s market value",
  flows: "Contributions and returns",
  bases: "Other bases",
  reforms: "Reforms",
  projections: "Projections",
  sources: "Sources",
};

document.querySelector(".onpage")?.append(
  ...all("section[id]").filter(({ id }) => id in SECTIONS).map(({ id }) => element("a", { href: `#${id}` }, SECTIONS[id])),
);

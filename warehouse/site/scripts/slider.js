// Revalues a stream of payments at one rate. Payments fall at mid-year and rates compound yearly, as in the warehouse.

function makeSlider(box) {
  const { payments, assets, presets } = JSON.parse(box.dataset.slider);
  const figure = box.parentElement.querySelector("figure");
  const input = box.querySelector("input");
  const buttons = all("button", box);
  const worthAt = (chosen) => payments.map((payment, ahead) => payment / (1 + chosen) ** (ahead + 0.5));
  const put = (name, text, value) => {
    const target = box.querySelector(`#chosen-${name}`);
    target.textContent = text;
    target.dataset.value = value;
  };
  const show = (chosen) => {
    const worth = worthAt(chosen);
    const liability = worth.reduce((sum, value) => sum + value);
    put("rate", rate(chosen), chosen);
    put("liability", usd(liability), liability);
    put("debt", usd(liability - assets), liability - assets);
    put("funded", tenths(assets / liability), assets / liability);
    input.value = 100 * chosen;
    input.setAttribute("aria-valuetext", rate(chosen));
    buttons.forEach((preset, n) => preset.setAttribute("aria-pressed", presets[n] === chosen));
    const { chart } = figure;
    const values = worth.slice(0, chart.x.length).map(Math.round);
    showChart(figure, { ...chart, series: [chart.series[0], { name: `Worth at ${rate(chosen)}`, colour: "market", form: "area", values }] });
  };
  // At a preset's own notch, its unrounded rate is meant.
  input.addEventListener("input", () => {
    show(presets.find((preset) => (100 * preset).toFixed(2) === input.valueAsNumber.toFixed(2)) ?? input.value / 100);
  });
  buttons.forEach((preset, n) => preset.addEventListener("click", () => show(presets[n])));
  for (const control of [input, ...buttons]) control.disabled = false;
  show(presets[0]);
}

all("[data-slider]").forEach(makeSlider);

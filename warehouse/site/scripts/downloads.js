// A chart's image and data, a table's rows, and the page's citation.

function save(title, extension, blob) {
  const name = `${PAGE.subject} ${title}`.toLowerCase().replace(/[^a-z0-9]+/g, "-").replace(/^-|-$/g, "").slice(0, 100);
  const href = URL.createObjectURL(blob);
  element("a", { href, download: `${name}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// As in the release's own files, text that a spreadsheet would take for a formula gets a leading apostrophe.
function saveRows(title, rows) {
  const cell = (value) => (typeof value === "string" ? `"${value.replace(/^(?=\s*[=+@-]|[\t\r])/, "'").replaceAll('"', '""')}"` : value ?? "");
  save(title, "csv", new Blob(["\ufeff", ...rows.map((row) => `${row.map(cell).join(",")}\r\n`)], { type: "text/csv" }));
}

function wrapped(text, width, font) {
  const lines = [""];
  for (const word of text.split(" ")) {
    if (lines.at(-1) && textWidth(`${lines.at(-1)} ${word}`, font) > width) lines.push(word);
    else lines[lines.length - 1] = `${lines.at(-1)} ${word}`.trim();
  }
  return lines;
}

// The image stands alone: it names its subject and its sources, in the light colours whatever the reader's are.
async function saveImage(chart, draw) {
  const [width, margin, sharpness] = [800, 28, 2];
  const { parts, height } = draw({ ...chart, small: false }, width - 2 * margin);
  let y = margin;
  const paragraph = (text, size, weight, colour) =>
    wrapped(text, width - 2 * margin, `${weight} ${size}px`).map((line) =>
      label(line, margin, (y += 1.35 * size) - 0.35 * size, colour, { "font-size": size, "font-weight": weight }),
    );
  const heading = [...paragraph(PAGE.subject, 20, 700, "ink"), ...paragraph(chart.title, 15, 400, "ink")];
  const plot = shape("g", { transform: `translate(${margin} ${y + 12})` }, ...parts);
  y += height + 24;
  const credit = paragraph(`${document.querySelector(".credit").textContent.trim()} ${PAGE.edition}.`, 10, 400, "muted");
  const size = { width: sharpness * width, height: sharpness * Math.ceil(y + margin) };
  const light = document.body.appendChild(element("div", { className: "light", hidden: true }));
  const viewBox = `0 0 ${width} ${size.height / sharpness}`;
  const picture = shape("svg", { ...size, viewBox, "font-family": FONT }, shape("rect", filled("paper", size)), ...heading, plot, ...credit);
  const colours = getComputedStyle(light);
  const source = new XMLSerializer().serializeToString(picture).replace(/var\((--[\w-]+)\)/g, (_, name) => colours.getPropertyValue(name));
  light.remove();
  const image = element("img", { src: `data:image/svg+xml,${encodeURIComponent(source)}` });
  await image.decode();
  const canvas = element("canvas", size);
  canvas.getContext("2d").drawImage(image, 0, 0);
  canvas.toBlob((blob) => save(chart.title, "png", blob));
}

function downloadButtons(current, draw, rows) {
  return element(
    "p",
    { className: "tools" },
    "Download ",
    button("image", () => saveImage(current(), draw)),
    " or ",
    button("data", () => saveRows(current().title, rows(current()))),
  );
}

// The title and the address may have changed since the page was written, so they are read when the citation is opened.
all(".cite").forEach((box) => {
  const text = box.querySelector("p");
  const copy = button("Copy", async () => {
    getSelection().selectAllChildren(text);
    await navigator.clipboard?.writeText(text.textContent).then(() => (copy.textContent = "Copied"), () => {});
  }, "more");
  box.append(copy);
  box.addEventListener("toggle", () => {
    const address = document.querySelector("link[rel=canonical]")?.href.concat(location.search) ?? location.href;
    box.querySelector("cite").textContent = document.title.replace(/ · pensionmark$/, "");
    box.querySelector(".address").textContent = address.startsWith("file:") ? "" : address;
    copy.textContent = "Copy";
  });
});

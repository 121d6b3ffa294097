// Looks at each frame of the page, and lists what it finds as lines of "name<TAB>topic<TAB>text".
function layoutFaults(figure, page) {
  const faults = [], boxes = [];
  for (const text of figure.querySelectorAll("text")) {
    const box = text.getBoundingClientRect(), slack = Math.min(box.width, box.height) * 0.2;
    if (box.left < page.left - 1 || box.right > page.right + 1 || box.top < page.top - 1 ||
        box.bottom > page.bottom + 1)
      faults.push(`clipped: ${text.textContent}`);
    for (const [other, words] of boxes)
      if (Math.min(box.right, other.right) - Math.max(box.left, other.left) > slack &&
          Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top) > slack)
        faults.push(`overlap: ${words} and ${text.textContent}`);
    boxes.push([box, text.textContent]);
  }
  return faults;
}

function referenceFaults(page) {
  const faults = [];
  for (const element of page.querySelectorAll("*")) {
    if (/^(script|link|iframe|object|embed|img|a|b)$/.test(element.localName))
      faults.push(`element: ${element.localName}`);
    if (element.localName === "style" && /url\(|@import/.test(element.textContent))
      faults.push("a style sheet fetches something");
    for (const { name, value } of element.attributes)
      if (/^on/.test(name) || (/href|src/.test(name) && !value.startsWith("data:image/png;")))
        faults.push(`attribute: ${name}`);
  }
  return faults;
}

// The colours of the first and last pixels in a picture's middle row.
function ends(image) {
  const canvas = new OffscreenCanvas(image.width, image.height), context = canvas.getContext("2d");
  context.drawImage(image, 0, 0);
  return [0, image.width - 1].map(x => context.getImageData(x, image.height >> 1, 1, 1).data.join());
}

const images = [];
for (const [name, source] of Object.entries(sources)) {
  const frame = Object.assign(document.createElement("iframe"), { name, width: 360, height: 600 });
  document.body.append(frame);
  if (name.endsWith(".svg")) {
    const parsed = new DOMParser().parseFromString(source, "image/svg+xml");
    frame.contentDocument.body.append(parsed.documentElement);
  } else {
    frame.contentDocument.write(source);
    frame.contentDocument.close();
  }
  for (const element of frame.contentDocument.querySelectorAll("image"))
    images.push([name, document.body.appendChild(
      Object.assign(new Image(), { src: element.href.baseVal }))]);
}

addEventListener("load", () => {
  const lines = [];
  for (const { name, contentDocument: page } of document.querySelectorAll("iframe")) {
    const figures = [...page.querySelectorAll("[data-kind]")], faults = referenceFaults(page);
    const own = images.filter(([owner]) => owner === name).map(([, image]) => image);
    if (page.querySelector("parsererror")) faults.push("not well-formed");
    if (own.some(image => !image.naturalWidth)) faults.push("a picture does not decode");
    if (name.endsWith(".html") && page.documentElement.scrollWidth > 360) faults.push("too wide");
    for (const figure of figures)
      faults.push(...layoutFaults(figure,
        (figure.closest("svg") || figure.querySelector("svg")).getBoundingClientRect()));
    lines.push(`${name}\tfigures\t${figures.map(figure => figure.dataset.kind).join(" ")}`,
      `${name}\tfaults\t${faults.join("; ")}`,
      `${name}\tcolours\t${own.map(image => ends(image).join(" ")).join(" ")}`,
      `${name}\ttext\t${page.body.textContent.replace(/\s+/g, " ")}`);
  }
  document.documentElement.textContent = `FOUND ${encodeURIComponent(lines.join("\n"))} END`;
});

// A chart as a picture file: Plotly's drawing, with the sheets over it.
import { colour } from "./theme.js";

const PNG_SCALE = 3;

export async function chartAsSvg(view) {
  const [width, height] = view.size;
  const address = await window.Plotly.toImage(view.plot, { format: "svg", width, height });
  const picture = new DOMParser().parseFromString(
    decodeURIComponent(address.slice(address.indexOf(",") + 1)),
    "image/svg+xml",
  ).documentElement;
  if (view.plot.classList.contains("sketched"))
    picture.querySelectorAll(".scatterlayer").forEach((layer) => layer.remove());
  picture.setAttribute("font-family", "Source Sans, system-ui, sans-serif");
  for (const sheet of [view.still, view.moving])
    picture.append(...[...sheet.children].map((child) => child.cloneNode(true)));
  if (view.chart.handle && view.scale) {
    const ring = document.createElementNS(picture.namespaceURI, "circle");
    const at = { cx: view.scale.x.toPixel(view.chart.handle.x), cy: view.scale.y.toPixel(view.chart.handle.y) };
    for (const [name, value] of Object.entries({
      ...at,
      r: 6,
      fill: colour("@paper"),
      stroke: colour("@ink"),
      "stroke-width": 2,
    }))
      ring.setAttribute(name, value);
    if (view.holds([at.cx, at.cy])) picture.append(ring);
  }
  return new Blob([new XMLSerializer().serializeToString(picture)], { type: "image/svg+xml" });
}

export async function chartAsPng(view) {
  const image = new Image();
  image.src = URL.createObjectURL(await chartAsSvg(view));
  await image.decode();
  const canvas = new OffscreenCanvas(...view.size.map((side) => side * PNG_SCALE));
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.convertToBlob({ type: "image/png" });
}

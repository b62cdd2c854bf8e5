import type { Plot } from "../engine/types.ts";
import { drawPanel, type Look } from "./panel.ts";

/** Okabe and Ito's colours, as in the command's own plots. */
const colours = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000", "#999"];
const look: Look = { width: 760, fontSize: 14, colours };
const lineHeight = 20;

function svgElement(name: string, attributes: Record<string, string | number>): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [attribute, value] of Object.entries(attributes)) {
    element.setAttribute(attribute, String(value));
  }
  return element;
}

/** The plot as an SVG file, in black on white. */
export function plotFile(plot: Plot): Blob {
  const file = svgElement("svg", { width: look.width, style: "background: white; color: black" });
  const heading = [plot.title, plot.subtitle, ...plot.cautions].join("\n");
  let height = 0;
  for (const line of heading.match(/\S.{0,95}(?=\s|$)|\S+/g) ?? []) {
    height += lineHeight;
    const place = { x: look.width / 2, y: height, "text-anchor": "middle" };
    const text = svgElement("text", { ...place, "font-family": "sans-serif", "font-size": 14 });
    text.textContent = line;
    file.append(text);
  }
  for (const panel of plot.panels) {
    const drawn = drawPanel(panel, look);
    drawn.setAttribute("y", String(height));
    height += Number(drawn.getAttribute("height")) + lineHeight / 2;
    file.append(drawn);
  }
  file.setAttribute("height", String(height));
  return new Blob([new XMLSerializer().serializeToString(file)], { type: "image/svg+xml" });
}

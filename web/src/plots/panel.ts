// Draws a panel of a plot with Observable Plot. Series differ in marker and dashes, as well as in
// colour.

import * as Observable from "@observablehq/plot";
import type { Panel, Point, Series } from "../engine/types.ts";
import { axisMarks } from "./axes.ts";

export interface Look {
  width: number;
  fontSize: number;
  colours: string[];
}

const symbols = ["circle", "square", "triangle", "diamond", "star", "cross", "wye"] as const;
const dashPatterns = ["none", "10 6", "2 5", "12 5 2 5", "20 8"];
/** A longer curve has a marker only at every few points. */
const mostMarkers = 26;
/** More cells of a heat map have no room for their numbers. */
const mostNumberedCells = 150;

function cycled<Item>(items: readonly Item[], place: number): Item {
  return items[place % items.length] as Item;
}

function styleOf(series: Series, look: Look) {
  const kind = series.dashes + Math.floor(series.look / symbols.length);
  return {
    colour: cycled(look.colours, series.look),
    symbol: cycled(symbols, series.look),
    dashes: cycled(dashPatterns, kind),
    opacity: cycled([0.75, 0.45, 0.2], kind),
  };
}

function marksOf(series: Series, look: Look): Observable.Markish[] {
  const { points } = series;
  const { colour, symbol, dashes, opacity } = styleOf(series, look);
  const r = look.fontSize / 5;
  const line = Observable.line(points, { stroke: colour, strokeWidth: 2, strokeDasharray: dashes });
  const low = (point: Point): number => point[2];
  const high = (point: Point): number => point[3];
  const around = (half: (point: Point) => number) => ({
    x1: (point: Point) => point[0] - half(point),
    x2: (point: Point) => point[0] + half(point),
  });
  switch (series.style) {
    case "curve": {
      const stride = Math.ceil(points.length / mostMarkers);
      const marked = points.filter((_, place) => place % stride === 0);
      return [line, Observable.dot(marked, { fill: colour, symbol, r })];
    }
    case "line":
      return [line];
    case "intervals":
      return [
        Observable.ruleX(points, { x: "0", y1: low, y2: high, stroke: colour, strokeWidth: 1.5 }),
        Observable.dot(points, { fill: colour, symbol, r }),
      ];
    case "band":
      return [Observable.areaY(points, { x: "0", y1: low, y2: high, fill: colour, opacity: 0.2 })];
    case "bars": {
      const paint = { fill: colour, fillOpacity: opacity, stroke: colour, strokeDasharray: dashes };
      return [
        Observable.rect(points, { ...around((bar) => bar[2] / 2), y1: 0, y2: "1", ...paint }),
      ];
    }
    case "cells": {
      const rows = { y1: (cell: Point) => cell[1] - 0.5, y2: (cell: Point) => cell[1] + 0.5 };
      const value = { x: "0", y: "1", text: (cell: Point) => cell[2].toPrecision(3) };
      const halo = { fill: "black", stroke: "white", fontSize: 0.7 * look.fontSize };
      return [
        Observable.rect(points, { ...around(() => 0.5), ...rows, fill: "2" }),
        Observable.text(points.length <= mostNumberedCells ? points : [], { ...value, ...halo }),
      ];
    }
    case "rings":
      return [Observable.dot(points, { stroke: "currentColor", strokeWidth: 2, symbol, r: 3 * r })];
  }
}

/** The legend's marks below the frame, in as many rows as the width asks for. */
function legendOf(panel: Panel, look: Look, room: number) {
  const em = look.fontSize;
  const marks: Observable.Markish[] = [];
  let [left, rows] = [0, 0];
  for (const series of panel.series.filter(
    ({ name, points }) => name !== "" && points.length > 0,
  )) {
    const width = (4 + 0.55 * series.name.length) * em;
    if (rows === 0 || left + width > room) {
      [left, rows] = [0, rows + 1];
    }
    const { colour, symbol, dashes } = styleOf(series, look);
    const at = (dx: number) =>
      ({ frameAnchor: "bottom-left", dx: left + dx * em, dy: (2.9 + 1.5 * rows) * em }) as const;
    if (series.style === "curve" || series.style === "line") {
      const stroke = { stroke: colour, strokeWidth: 2, strokeDasharray: dashes };
      const shape = { draw: (path: CanvasPath) => drawSample(path, em) };
      marks.push(Observable.dot([0], { ...at(1.2), ...stroke, symbol: shape }));
    }
    if (series.style === "rings") {
      marks.push(Observable.dot([0], { ...at(1.2), strokeWidth: 2, symbol, r: em / 2 }));
    } else if (series.style !== "line") {
      marks.push(Observable.dot([0], { ...at(1.2), fill: colour, symbol, r: em / 4 }));
    }
    marks.push(Observable.text([series.name], { ...at(2.8), lineAnchor: "middle" }));
    left += width;
  }
  const cells = panel.series.flatMap(({ style, points }) => (style === "cells" ? points : []));
  if (cells.length > 0) {
    const values = cells.map((cell) => cell[2]).toSorted((one, other) => one - other);
    const key = `Cells: ${panel.colourLabel}, from ${values[0]?.toPrecision(3)} (dark) to ${values.at(-1)?.toPrecision(3)} (light)`;
    const place = {
      frameAnchor: "bottom-left",
      dy: (2.2 + 1.5 * (rows + 1)) * em,
      lineAnchor: "top",
    } as const;
    marks.push(Observable.text([key], { ...place, lineWidth: room / em }));
    rows += 2;
  }
  return { marks, height: 1.5 * rows * em };
}

/** A short piece of a line, for the legend. */
function drawSample(path: CanvasPath, em: number): void {
  path.moveTo(-1.2 * em, 0);
  path.lineTo(1.2 * em, 0);
}

export function drawPanel(panel: Panel, look: Look): SVGSVGElement {
  const em = look.fontSize;
  const marginLeft = 3.8 * em;
  const legend = legendOf(panel, look, look.width - marginLeft);
  const frameHeight = Math.min(Math.max(0.42 * look.width, 13 * em), 16 * em);
  const target = panel.target === null ? [] : [panel.target];
  const points = panel.series.flatMap((series) => series.points);
  const drawn = Observable.plot({
    width: look.width,
    height: frameHeight + 5.6 * em + legend.height,
    marginLeft,
    marginRight: 1.6 * em,
    marginTop: 2.2 * em,
    marginBottom: 3.4 * em + legend.height,
    inset: em / 2,
    style: { fontSize: `${em}px`, fontFamily: "system-ui, sans-serif", overflow: "visible" },
    x: { type: panel.x.logarithmic ? "log" : "linear" },
    y: { type: panel.y.logarithmic ? "log" : "linear", nice: panel.y.names.length === 0 },
    color: { scheme: "viridis" },
    marks: [
      ...axisMarks(panel.x, {
        side: "x",
        length: look.width - marginLeft,
        fontSize: em,
        places: points.map(([x]) => x),
      }),
      ...axisMarks(panel.y, {
        side: "y",
        length: frameHeight,
        fontSize: em,
        places: points.map(([, y]) => y),
      }),
      Observable.ruleY(target, { strokeDasharray: "10 6" }),
      ...panel.series.flatMap((series) => marksOf(series, look)),
      ...legend.marks,
    ],
  });
  return drawn as SVGSVGElement;
}

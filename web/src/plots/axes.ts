import * as Observable from "@observablehq/plot";
import type { Axis } from "../engine/types.ts";

export function plainAxis(label: string, logarithmic = false): Axis {
  return { label, names: [], logarithmic, isWhole: false, ticks: [] };
}

/** The powers of ten from `low` to `high`, and over a short range also their doubles and fivefolds. */
function logarithmicTicks(low: number, high: number): number[] {
  const digits = high / low > 1000 ? [1] : [1, 2, 5];
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++) {
    ticks.push(...digits.map((digit) => Number(`${digit}e${power}`)));
  }
  return ticks.filter((tick) => tick >= low && tick <= high);
}

/** Places and their labels. Empty where Observable Plot's own choice serves. */
function ticksOf(axis: Axis, places: number[]): [number, string][] {
  const low = places.reduce((least, place) => Math.min(least, place), Number.POSITIVE_INFINITY);
  const high = places.reduce((most, place) => Math.max(most, place), Number.NEGATIVE_INFINITY);
  const labelled = (ticks: number[]): [number, string][] =>
    ticks.map((tick) => [tick, tick.toLocaleString("en", { maximumSignificantDigits: 6 })]);
  if (axis.ticks.length > 0) {
    return axis.ticks;
  }
  if (axis.logarithmic && low > 0 && high >= 5 * low) {
    return labelled(logarithmicTicks(low, high));
  }
  if (axis.isWhole && high - low <= 12) {
    return labelled(Array.from({ length: high - low + 1 }, (_, step) => low + step));
  }
  return [];
}

interface AxisPlace {
  side: "x" | "y";
  /** The axis's length, and the size of its type, in pixels. */
  length: number;
  fontSize: number;
  /** Of all the points along it. */
  places: number[];
}

/** An axis and its grid. */
export function axisMarks(
  axis: Axis,
  { side, length, fontSize, places }: AxisPlace,
): Observable.Markish[] {
  const drawAxis: typeof Observable.axisX = side === "x" ? Observable.axisX : Observable.axisY;
  const drawGrid = (side === "x" ? Observable.gridX : Observable.gridY) as typeof Observable.gridX;
  const below = side === "x" ? ({ labelAnchor: "center", labelOffset: 3 * fontSize } as const) : {};
  const label = { label: axis.label, labelArrow: "none", ...below } as const;
  const ems = length / fontSize;
  if (axis.names.length > 0) {
    const text = (place: number): string | undefined => axis.names[place];
    const lineWidth = (0.8 * ems) / axis.names.length;
    return [drawAxis([...axis.names.keys()], { ...label, text, lineWidth })];
  }
  const all = ticksOf(axis, places);
  if (all.length === 0) {
    const ticks = Math.max(3, Math.round(ems / (side === "x" ? 7 : 3.5)));
    return [drawGrid({ ticks }), drawAxis({ ...label, ticks })];
  }
  const emsEach = side === "x" ? 1.5 + 0.6 * Math.max(...all.map(([, text]) => text.length)) : 2;
  const stride = Math.ceil((emsEach * all.length) / ems);
  const ticks = new Map(all.filter((_, place) => place % stride === 0));
  const text = (place: number): string | undefined => ticks.get(place);
  return [drawGrid([...ticks.keys()]), drawAxis([...ticks.keys()], { ...label, text })];
}

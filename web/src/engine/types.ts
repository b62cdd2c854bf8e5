// What passes between the page and its engine. web/engine/src/ is the other side.

/** Options as the command names them, without dashes. One that may be repeated can come twice. */
export type Settings = [name: string, value: string][];

/** Files by their paths, which are relative. */
export type Files = ReadonlyMap<string, Blob>;

export interface Span {
  kind: "words" | "code" | "formula" | "display";
  text: string;
}

export interface Passage {
  kind: "passage";
  spans: Span[];
  /** The label of the question that it asks, such as "2a"; empty if it asks none. */
  question: string;
  hint: Span[];
}

export interface Grid {
  kind: "grid";
  columns: string[];
  numeric: boolean[];
  rows: string[][];
}

export type Block =
  | { kind: "heading" | "paragraph" | "listing" | "field"; text: string }
  | { kind: "figure"; text: string; svg: string }
  | Passage
  | Grid;

export interface Axis {
  label: string;
  /** If there are any, they stand at 0, 1, 2, ... */
  names: string[];
  logarithmic: boolean;
  isWhole: boolean;
  /** Places and their labels, where the axis has bytes or seconds. */
  ticks: [number, string][];
}

/** x, y and an interval; for cells x, y and the value; for bars x, y and the width. */
export type Point = [number, number, number, number];

export interface Series {
  /** Empty for none in the legend. */
  name: string;
  style: "curve" | "line" | "bars" | "intervals" | "band" | "cells" | "rings";
  /** Its colour and marker. */
  look: number;
  /** Tells apart those of one look; 0 is solid. */
  dashes: number;
  points: Point[];
}

export interface Panel {
  x: Axis;
  y: Axis;
  colourLabel: string;
  series: Series[];
  target: number | null;
}

export interface Plot {
  title: string;
  subtitle: string;
  cautions: string[];
  panels: Panel[];
}

export interface RunRequest {
  verb: string;
  system?: string;
  options: Settings;
  /** Asks for the result's plot, with these options of plots. */
  plot?: Settings;
}

/** `Result` is the verb's JSON, which docs/commands.md describes. */
export interface RunReply<Result = unknown> {
  status: number;
  notes: string[];
  /** The command line that gives the same. */
  command: string;
  result: Result;
  document: { title: string; blocks: Block[] };
  /** By metric. The decimal has no more digits than the metric's error allows. */
  wording: Record<string, { title: string; meaning: string; decimal: string }>;
  plot?: Plot;
  /** If one was asked for. */
  whyNoPlot?: string;
}

export interface CommandReply {
  status: number;
  output: string;
  messages: string;
}

export interface OptionRow {
  name: string;
  group: string;
  help: string;
  isFlag: boolean;
  isNumber: boolean;
  isInteger: boolean;
  isProbability: boolean;
  /** Another option for the same thing, or empty. */
  rival: string;
  /** Empty unless it is one of the few options that a beginner needs. */
  label: string;
  /** A line for a beginner, in place of the help; may be empty. */
  summary: string;
  /** Its usual values as a range of --vary, if it is a number with a label. */
  range: string;
  values: string[];
}

export interface Forms {
  /** By the name of the system. */
  systems: Record<string, OptionRow[]>;
  replay: OptionRow[];
}

export interface Outcome {
  content: number;
  events: ("lost" | "hit" | "miss")[];
  probability: number;
  to: number;
}

/** What each cache holds. Positions that are mirror images have the same `state` in the chain. */
export interface Position {
  state: string;
  caches: { contents: number[]; label: string }[];
  outcomes: Outcome[];
}

export interface Walk {
  contents: string[];
  positions: Position[];
  /** The place of the system's own start, if it is one of the positions. */
  start: number | null;
}

export interface Failure {
  message: string;
  /** The option whose value is at fault, or empty. */
  option: string;
  /** The options, with values, that the message advises. */
  remedies: Settings;
}

export type Reply = { value: unknown } | { failure: Failure };

/** A file that a call wrote. If it is a plot, the file is empty and the page must draw it. */
export interface WrittenFile {
  path: string;
  bytes: Blob;
  plot?: Plot;
}

export type ToWorker = { module: WebAssembly.Module } | { request: object; files: Files };

export type FromWorker =
  { progress: string } | { reply: Reply; written: WrittenFile[]; isWorn: boolean };

// Where the states and arrows of a chain's diagram stand. A unit is a point, and y runs downwards.

import type { Chain } from "../engine/results.ts";
import LayoutWorker from "./layout-worker.ts?worker&inline";

export interface Spot {
  x: number;
  y: number;
}

export interface Layout {
  width: number;
  height: number;
  stateWidth: number;
  stateHeight: number;
  states: Spot[];
  /** As SVG paths, without the moves from a state to itself. */
  arrows: { from: number; to: number; path: string; tip: Spot }[];
}

/** What is used of Graphviz's JSON. */
interface Drawn {
  bb: string;
  objects: { pos: string }[];
  edges?: { tail: number; head: number; pos: string }[];
}

const pointsPerInch = 72;
const letterWidth = 9.5;
const stateHeight = 28;

/** States go by their numbers, so that no label is ever read as Graphviz's language. */
function dotFor(chain: Chain, stateWidth: number): string {
  const size = `width=${stateWidth / pointsPerInch} height=${stateHeight / pointsPerInch}`;
  const moves = chain.transitions.filter(({ from, to }) => from !== to);
  // Where states have many moves, they need more room between them.
  const arrowInches = moves.length > 3 * chain.labels.length ? 1.6 : 1.1;
  return `digraph {
    overlap=false; sep="+14"; esep="+5"; splines=true; pack=10; start=1;
    node [shape=box fixedsize=true label="" ${size}]; edge [len=${arrowInches}];
    ${chain.labels.map((_, state) => state).join(";")};
    ${moves.map(({ from, to }) => `${from}->${to}`).join(";")}
  }`;
}

async function drawnByGraphviz(dot: string): Promise<Drawn> {
  const worker = new LayoutWorker();
  try {
    return await new Promise((resolve, reject) => {
      worker.onmessage = ({ data }: MessageEvent<{ drawn?: Drawn; problem?: string }>) =>
        data.drawn
          ? resolve(data.drawn)
          : reject(new Error(`no diagram was drawn: ${data.problem}`));
      worker.onerror = (event) => reject(new Error(`no diagram was drawn: ${event.message}`));
      worker.postMessage(dot);
    });
  } finally {
    worker.terminate();
  }
}

/** A change of probabilities leaves the graph as it is, so the last one is kept. */
let last: { dot: string; drawn: Promise<Drawn> } | undefined;

export async function layOut(chain: Chain): Promise<Layout> {
  const stateWidth = 16 + letterWidth * Math.max(...chain.labels.map(({ length }) => length));
  const dot = dotFor(chain, stateWidth);
  if (last?.dot !== dot) {
    last = { dot, drawn: drawnByGraphviz(dot) };
  }
  const drawn = await last.drawn;
  const [left = 0, bottom = 0, right = 0, top = 0] = drawn.bb.split(",").map(Number);
  const spotOf = (pair: string): Spot => {
    const [x = 0, y = 0] = pair.split(",").map(Number);
    return { x: x - left, y: top - y };
  };
  const written = (pair: string): string => Object.values(spotOf(pair)).join(" ");
  const arrows = (drawn.edges ?? []).map(({ tail, head, pos }) => {
    // The arrow's tip comes first, as "e,x,y", and then the points of its Bézier curves.
    const [tip = "", start = "", ...rest] = pos.replace("e,", "").split(" ");
    const path = `M${written(start)}C${rest.map(written).join(" ")}L${written(tip)}`;
    return { from: tail, to: head, path, tip: spotOf(tip) };
  });
  const states = drawn.objects.map(({ pos }) => spotOf(pos));
  return { width: right - left, height: top - bottom, stateWidth, stateHeight, states, arrows };
}

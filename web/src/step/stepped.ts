// A chain with all that is needed to follow it request by request, and a run through it.

import type { Engine } from "../engine/engine.ts";
import type { Chain, ClosedClass, Transition } from "../engine/results.ts";
import type { Outcome, Position, Settings, Walk } from "../engine/types.ts";
import { type Layout, layOut } from "./layout.ts";

/** A diagram of more states cannot be read. */
const mostStates = 60;

export interface Stepped {
  chain: Chain;
  walk: Walk;
  layout: Layout;
  /** The system in a sentence or two. */
  description: string;
  command: string;
}

export interface Run {
  /** The state in which it began. */
  start: number;
  position: Position;
  /** The last request, and what the caches held before it. */
  last?: { outcome: Outcome; before: Position };
  requests: number;
  misses: number;
  /** By state, how many requests have ended in it. */
  visits: number[];
}

export async function steppedSystem(engine: Engine, options: Settings): Promise<Stepped> {
  const walk = await engine.walk(options);
  const states = new Set(walk.positions.map(({ state }) => state)).size;
  if (states > mostStates) {
    throw new Error(
      `this chain has ${states} states, and the diagram has room for ${mostStates}; use fewer ` +
        "contents or caches, or a simpler policy",
    );
  }
  // With a start, `chain` would show only the states that it reaches.
  const fromAll = options.filter(([name]) => name !== "start");
  const reply = await engine.run<Chain>({ verb: "chain", options: fromAll });
  const { result: chain, command } = reply;
  const opening = reply.document.blocks[0];
  const description = opening?.kind === "paragraph" ? opening.text : "";
  return { chain, walk, description, command, layout: await layOut(chain) };
}

export function stateOf({ chain }: Stepped, position: Position): number {
  return chain.labels.indexOf(position.state);
}

export function movesFrom(chain: Chain, state: number): Transition[] {
  return chain.transitions.filter(({ from }) => from === state);
}

/** The closed classes in which a run from this state can end. */
export function classesReached(chain: Chain, start: number): ClosedClass[] {
  const reached = new Set([start]);
  for (const state of reached) {
    for (const { to } of movesFrom(chain, state)) {
      reached.add(to);
    }
  }
  return chain.classes.filter(({ states }) => reached.has(chain.labels.indexOf(states[0] ?? "")));
}

/** The state with this label, or else the system's own start. -1 if neither is a state. */
export function wantedStart({ chain, walk }: Stepped, label: string | undefined): number {
  const own = walk.start === null ? undefined : walk.positions[walk.start]?.state;
  return chain.labels.indexOf(label ?? own ?? "");
}

export function runFrom(stepped: Stepped, start: number): Run {
  const positions = stepped.walk.positions.filter((one) => stateOf(stepped, one) === start);
  // Of a state's mirror images, this is the one that its label spells.
  const spelled = positions.find(
    ({ state, caches }) => caches.map((cache) => cache.label).join(",") === state,
  );
  const position = spelled ?? positions[0];
  if (!position) {
    throw new Error(`the caches cannot be in the state ${stepped.chain.labels[start]}`);
  }
  return { start, position, requests: 0, misses: 0, visits: stepped.chain.labels.map(() => 0) };
}

export function isMiss(outcome: Outcome): boolean {
  return !outcome.events.includes("hit");
}

function drawnFrom(outcomes: Outcome[]): Outcome | undefined {
  let rest = Math.random() * outcomes.reduce((sum, { probability }) => sum + probability, 0);
  for (const outcome of outcomes) {
    rest -= outcome.probability;
    if (rest < 0) {
      return outcome;
    }
  }
  return outcomes.at(-1);
}

/** The run after a request for this content, or for one that is drawn. Losses are always drawn. */
export function afterRequest(stepped: Stepped, run: Run, content?: number): Run {
  const outcome = drawnFrom(
    run.position.outcomes.filter((one) => content === undefined || one.content === content),
  );
  const position = outcome && stepped.walk.positions[outcome.to];
  if (!outcome || !position) {
    return run;
  }
  const state = stateOf(stepped, position);
  return {
    start: run.start,
    position,
    last: { outcome, before: run.position },
    requests: run.requests + 1,
    misses: run.misses + (isMiss(outcome) ? 1 : 0),
    visits: run.visits.with(state, (run.visits[state] ?? 0) + 1),
  };
}

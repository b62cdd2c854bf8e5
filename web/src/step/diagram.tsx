// The chain's diagram. Only the current state's moves are drawn strongly. Each is labelled at the
// state that it leads to, where no two labels can collide.

import type { JSX } from "preact";
import { classesReached, movesFrom, type Run, type Stepped, stateOf } from "./stepped.ts";

const margin = 26;

/** The contents whose requests can lead from the run's position to this state. */
function causesOf(stepped: Stepped, run: Run, label: string | undefined): string {
  const { contents, positions } = stepped.walk;
  const leading = run.position.outcomes.filter(({ to }) => positions[to]?.state === label);
  return [...new Set(leading.map(({ content }) => contents[content]))].join(",");
}

interface DiagramProps {
  stepped: Stepped;
  run: Run;
  onStart(label: string): void;
}

export function Diagram({ stepped, run, onStart }: DiagramProps): JSX.Element {
  const { chain, layout } = stepped;
  const current = stateOf(stepped, run.position);
  const moves = movesFrom(chain, current);
  const ahead = new Set(classesReached(chain, run.start).flatMap(({ states }) => states));
  const [width, height] = [layout.width + 2 * margin, layout.height + 2 * margin];
  const arrow = ({ from, to, path }: (typeof layout.arrows)[number]): JSX.Element => (
    <path key={`${from} ${to}`} d={path} />
  );
  return (
    <svg
      class="diagram"
      viewBox={`${-margin} ${-margin} ${width} ${height}`}
      style={{ maxWidth: `${width / 12}rem`, minWidth: `${width / 26}rem` }}
    >
      <title>The states of the chain, and the moves from the current one</title>
      {["faint", "strong"].map((kind) => (
        <marker
          key={kind}
          id={kind}
          viewBox="0 0 10 8"
          refX={10}
          refY={4}
          orient="auto"
          markerUnits="userSpaceOnUse"
          markerWidth={kind === "strong" ? 12 : 8}
          markerHeight={10}
        >
          <path d="M0 0L10 4L0 8z" />
        </marker>
      ))}
      <g class="faint">{layout.arrows.filter(({ from }) => from !== current).map(arrow)}</g>
      <g class="strong">{layout.arrows.filter(({ from }) => from === current).map(arrow)}</g>
      {layout.states.map(({ x, y }, state) => {
        const label = chain.labels[state] ?? "";
        const kinds = [
          "state",
          ahead.has(label) ? "ahead" : "aside",
          state === current ? "current" : "",
          moves.some(({ to }) => to === state) ? "next" : "",
        ];
        return (
          // biome-ignore lint/a11y/noStaticElementInteractions: the list "Start" does the same by keyboard.
          <g
            key={label}
            class={kinds.join(" ")}
            transform={`translate(${x} ${y})`}
            onClick={() => onStart(label)}
          >
            <rect
              x={-layout.stateWidth / 2}
              y={-layout.stateHeight / 2}
              width={layout.stateWidth}
              height={layout.stateHeight}
              rx={9}
            />
            <text y={5}>{label}</text>
          </g>
        );
      })}
      {moves.map(({ to, value }) => {
        const { x, y } = layout.states[to] ?? { x: 0, y: 0 };
        // The label leaves the arrow's tip free.
        const tip = layout.arrows.find((one) => one.from === current && one.to === to)?.tip;
        const offset = tip && tip.y < y ? layout.stateHeight / 2 + 15 : -layout.stateHeight / 2 - 5;
        return (
          <text key={to} class="move" x={x} y={y + offset}>
            {to === current && "↻ "}
            {causesOf(stepped, run, chain.labels[to])}: {Number(value.toPrecision(2))}
          </text>
        );
      })}
    </svg>
  );
}

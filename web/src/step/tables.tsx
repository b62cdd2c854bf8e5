import type { JSX } from "preact";
import type { Chain, ClosedClass } from "../engine/results.ts";
import { Scrolling } from "../ui/document.tsx";
import { movesFrom, type Run } from "./stepped.ts";

/** As ".27", so that a wide matrix fits. */
function brief(probability: number): string {
  return probability < 0.0005 ? "≈0" : String(Number(probability.toFixed(3))).replace(/^0/, "");
}

export function Matrix({ chain, current }: { chain: Chain; current: number }): JSX.Element {
  return (
    <Scrolling label="Transition matrix">
      <table class={chain.labels.length > 8 ? "matrix wide" : "matrix"}>
        <thead>
          <tr>
            <td />
            {chain.labels.map((label) => (
              <th key={label} scope="col">
                <span>{label}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {chain.labels.map((label, from) => {
            const row = new Map(movesFrom(chain, from).map(({ to, value }) => [to, brief(value)]));
            return (
              <tr key={label} aria-current={from === current}>
                <th scope="row">{label}</th>
                {chain.labels.map((column, to) => (
                  <td key={column}>{row.get(to) ?? "·"}</td>
                ))}
              </tr>
            );
          })}
        </tbody>
      </table>
    </Scrolling>
  );
}

/** The current state's row without its zeros, for beside the diagram. */
export function MatrixRow({ chain, current }: { chain: Chain; current: number }): JSX.Element {
  const moves = movesFrom(chain, current);
  return (
    <Scrolling label="The current row of the matrix">
      <table class="matrix matrix-row">
        <thead>
          <tr>
            <td>Matrix row</td>
            {moves.map(({ to }) => (
              <th key={to} scope="col">
                {chain.labels[to]}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          <tr aria-current>
            <th scope="row">{chain.labels[current]}</th>
            {moves.map(({ to, value }) => (
              <td key={to}>{brief(value)}</td>
            ))}
          </tr>
        </tbody>
      </table>
    </Scrolling>
  );
}

interface VisitsProps {
  chain: Chain;
  run: Run;
  current: number;
  /** The one in which the run ends; none while that is still open. */
  closed?: ClosedClass;
}

/** A bar for each state's share of the visits, and a mark at its stationary probability. */
export function Visits({ chain, run, current, closed }: VisitsProps): JSX.Element {
  const rows = chain.labels.map((label, state) => ({
    label,
    share: (run.visits[state] ?? 0) / Math.max(run.requests, 1),
    stationary: closed && (closed.stationary[closed.states.indexOf(label)] ?? 0),
  }));
  const scale = Math.min(1.6 * Math.max(...(closed?.stationary ?? [1])), 1);
  const across = (share: number): string => `${100 * Math.min(share / scale, 1)}%`;
  return (
    <table class="visits">
      <thead>
        <tr>
          <th scope="col">State</th>
          <th scope="col" class="number">
            Visits
          </th>
          <th scope="col" class="number">
            Stationary
          </th>
          <td />
        </tr>
      </thead>
      <tbody>
        {rows.map(({ label, share, stationary }, state) => (
          <tr key={label} aria-current={state === current}>
            <th scope="row">{label}</th>
            <td class="number">{share.toFixed(3)}</td>
            <td class="number">{stationary?.toFixed(3)}</td>
            <td class="bar">
              <div>
                <span style={{ width: across(share) }} />
                {stationary !== undefined && <i style={{ left: across(stationary) }} />}
              </div>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

// One metric of a solution, with all that says how far to trust it.

import type { JSX } from "preact";
import type { Solution } from "../engine/results.ts";
import type { RunReply } from "../engine/types.ts";
import { Formula } from "../ui/document.tsx";
import { asSentence } from "../ui/work.tsx";

/** A longer fraction does not fit beside its decimal. The table of all metrics has it. */
const longestFraction = 33;

/**
 * The metric that the user chose if the solution has it, and else the first. Empty if each closed
 * class has its own answer.
 */
export function metricOf(solution: Solution, chosen: string | undefined): string {
  const isByClass = solution.scenario.start === "all" && solution.depends_on_start !== false;
  const names = isByClass ? [] : Object.keys(solution.metrics);
  return names.find((name) => name === chosen) ?? names[0] ?? "";
}

function trustOf(solution: Solution, metric: string): string {
  // A fitted model's measured error is its gap to its own trace, which the engine puts into words.
  if (solution.trace_gap !== undefined) {
    return solution.trace_gap;
  }
  const { error, fraction } = solution.metrics[metric] ?? {};
  if (fraction !== undefined) {
    return "Exact, as a fraction.";
  }
  if (solution.exact && typeof error === "number") {
    // Rounded up, so that it is still a bound.
    return error === 0 ? "Exact." : `Exact to within 1e${Math.ceil(Math.log10(error))}.`;
  }
  const isFirst = metric === Object.keys(solution.metrics)[0];
  return isFirst && typeof solution.measured_error === "number"
    ? `In tests on systems of this kind, it was off by at most ${solution.measured_error}.`
    : "Its error is not known.";
}

export function Answer(props: { reply: RunReply<Solution>; metric: string }): JSX.Element {
  const solution = props.reply.result;
  const wording = props.reply.wording[props.metric];
  const value = solution.metrics[props.metric];
  if (!value || !wording) {
    return (
      <p class="lesson">
        The answer depends on the start, that is, on what the caches hold at first. The view Explore
        lists the answer for each start.
      </p>
    );
  }
  const [above, below] = value.fraction?.split("/") ?? [];
  const hasFraction = below !== undefined && (value.fraction?.length ?? 0) <= longestFraction;
  return (
    <div class="answer">
      <h2>{wording.title}</h2>
      <output class="value">
        <span class="decimal">{wording.decimal}</span>
        {hasFraction && <Formula tex={`= \\dfrac{${above}}{${below}}`} />}
      </output>
      <p class="trust">
        {solution.cautions.map((caution) => (
          <strong key={caution}>{asSentence(caution)} </strong>
        ))}
        {trustOf(solution, props.metric)}
      </p>
      <p class="remark">
        <code>{props.metric}</code>: {wording.meaning}
      </p>
    </div>
  );
}

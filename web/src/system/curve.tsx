// A metric over the values of one option, with the system's own value ringed.

import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { Solution, Sweep } from "../engine/results.ts";
import type { OptionRow, Plot, RunRequest, Series, Settings } from "../engine/types.ts";
import type { Fields } from "../link.ts";
import { PlotView } from "../plots/plot-view.tsx";
import { Blocks, CommandLine, Notes } from "../ui/document.tsx";
import { SelectField, TextField } from "../ui/fields.tsx";
import { Problem, useWork, WorkStatus } from "../ui/work.tsx";
import { exampleOf } from "./frame.tsx";
import { type System, typed } from "./system.ts";

/** A curve waits for a slider to rest this long, so that it does not slow the answers on the way. */
const restMilliseconds = 100;

/** The option's usual range, or one around its value if that lies outside. */
function rangeFor(row: OptionRow, value: number): string {
  if (!row.isNumber) {
    return row.values.join(";");
  }
  const isInside = value >= Number(row.values[0]) && value <= Number(row.values.at(-1));
  if (row.range !== "" && (isInside || !(value > 0 && Number.isFinite(value)))) {
    return row.range;
  }
  if (row.isProbability) {
    return "0:1:0.02";
  }
  const middle = value > 0 && Number.isFinite(value) ? value : 1;
  const least = row.isInteger ? Math.ceil(middle / 16) : middle / 16;
  return `${least}:${4 * middle}:x2`;
}

/** Adds a ring at the system's own point, where the plot's x axis is the option's number. */
function withOwnPoint(plot: Plot, x: number, y: number | null | undefined): Plot {
  const panels = plot.panels.map((panel) => {
    const places = panel.series.flatMap(({ points }) => points.map((point) => point[0]));
    const isInside = x >= Math.min(...places) && x <= Math.max(...places);
    if (typeof y !== "number" || !isInside || panel.x.names.length > 0) {
      return panel;
    }
    const rings = panel.series.filter(({ style }) => style === "rings").length;
    const own: Series = {
      name: "your system",
      style: "rings",
      look: rings,
      dashes: 0,
      points: [[x, y, 0, 0]],
    };
    return { ...panel, series: [...panel.series, own] };
  });
  return { ...plot, panels };
}

/** The sweep over the option of `row`, and over the one that the user compares, if any. */
function sweepFor(system: System, row: OptionRow, values: string, metric: string): RunRequest {
  const { compare } = system.fields;
  const varied = [row.name, row.rival, compare?.split("=")[0]];
  const options = system.options.filter(([option]) => !varied.includes(option));
  options.push(["vary", `${row.name}=${values}`]);
  if (compare !== undefined) {
    options.push(["vary", compare]);
  }
  const plot: Settings = [
    ["metric", metric],
    ["plot-kind", "curves"],
  ];
  return { verb: "sweep", system: system.kind, options, plot };
}

/** An option that the system does not have yet is turned on, so that the curve is about that system. */
function changesFor(over: string, system: System, solution: Solution): Fields {
  const row = system.rows.find(({ name }) => name === over);
  const isMissing = row?.isNumber && row.rival === "" && !(over in solution.scenario);
  const isCompared = system.fields.compare?.startsWith(`${over}=`);
  return {
    ...(isMissing && { [over]: "1" }),
    ...(isCompared && { compare: "" }),
    over,
    values: "",
  };
}

interface CurveProps {
  system: System;
  solution: Solution;
  metric: string;
}

export function Curve({ system, solution, metric }: CurveProps): JSX.Element {
  const offered = system.rows.filter((row) => row.isNumber || row.values.length > 0);
  // Every system has a capacity.
  const row = (offered.find(({ name }) => name === system.fields.over) ??
    offered.find(({ name }) => name === "capacity")) as OptionRow;
  const name = row.name;
  const own = Number(typed(solution.scenario[name]) || Number.NaN);
  const usualValues = rangeFor(row, own);
  const compare = system.fields.compare ?? "";
  const request = sweepFor(system, row, system.fields.values ?? usualValues, metric);
  const work = useWork(request, async (engine) => {
    await new Promise((resume) => setTimeout(resume, restMilliseconds));
    return engine.run<Sweep>(request);
  });

  const reply = work.value;
  const y = solution.metrics[metric]?.value;
  // If the compared option is a number too, that one may have become the x axis.
  const comparesNumbers = system.rows.some(
    (one) => one.isNumber && compare.startsWith(`${one.name}=`),
  );
  const hasOwnPoint = work.stage === "done" && !comparesNumbers;
  const plot = useMemo(
    () => reply?.plot && (hasOwnPoint ? withOwnPoint(reply.plot, own, y) : reply.plot),
    [reply, hasOwnPoint, own, y],
  );
  const missing = reply?.result.results.filter((point) => point.row.reason) ?? [];
  const lesson = system.fields.metric ? undefined : exampleOf(system)?.lesson;
  return (
    <section aria-label="Curve">
      <WorkStatus work={work} />
      {plot && <PlotView plot={plot} />}
      {reply?.whyNoPlot && <Problem message={missing[0]?.row.reason ?? reply.whyNoPlot} />}
      {plot && comparesNumbers && (
        <Notes notes={["The x axis shows whichever numeric option has more values."]} />
      )}
      {plot && lesson && <p class="lesson">{lesson}</p>}
      {plot && missing[0] && (
        <Notes
          notes={[`${missing.length} of the points have no answer: ${missing[0].row.reason}`]}
        />
      )}
      <div class="row">
        <SelectField
          label="Curve of"
          value={metric}
          choices={Object.keys(solution.metrics).map((choice) => [choice, choice])}
          onChange={(choice) => system.change({ metric: choice })}
        />
        <SelectField
          label="over"
          value={name}
          choices={offered.map((choice) => [choice.name, choice.label || choice.name])}
          onChange={(over) => system.change(changesFor(over, system, solution))}
        />
        <TextField
          label="at the values"
          value={system.fields.values ?? ""}
          placeholder={usualValues}
          help="A list, or from:to:step"
          onChange={(values) => system.change({ values })}
        />
        <TextField
          label="comparing"
          value={compare}
          help="Such as policy=lru,fifo"
          onChange={(text) => system.change({ compare: text })}
        />
      </div>
      {reply && (
        <details>
          <summary>The curve as a table</summary>
          <Blocks blocks={reply.document.blocks} />
          <CommandLine line={reply.command} />
        </details>
      )}
    </section>
  );
}

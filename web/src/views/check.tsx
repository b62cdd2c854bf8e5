import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { Engine } from "../engine/engine.ts";
import type { Estimate, Interval, Solution, Sweep, Verification } from "../engine/results.ts";
import type { Panel, Point, RunRequest, Series, Settings } from "../engine/types.ts";
import type { ViewProps } from "../link.ts";
import { plainAxis } from "../plots/axes.ts";
import { PanelView } from "../plots/plot-view.tsx";
import { Answer, metricOf } from "../system/answer.tsx";
import { SystemForm } from "../system/form.tsx";
import { SystemStatus, WithSystem } from "../system/frame.tsx";
import { type System, withoutMethod } from "../system/system.ts";
import { Blocks, BlockView, CommandLine, Notes } from "../ui/document.tsx";
import { asSentence, useWork, WorkStatus } from "../ui/work.tsx";

const intervalCount = 100;

interface PartProps {
  system: System;
  seed: number;
  metric: string;
  /** The metric in words. */
  title: string;
  solution: Solution;
}

interface Simulations {
  runs: (Interval & { requests: number })[];
  cautions: string[];
  command: string;
}

function sweepOf(system: System, more: Settings): RunRequest {
  const options: Settings = [...withoutMethod(system.options), ["run", "simulate"], ...more];
  return { verb: "sweep", system: system.kind, options };
}

async function simulated(
  engine: Engine,
  request: RunRequest,
  metric: string,
): Promise<Simulations> {
  const { result, command } = await engine.run<Sweep<Estimate>>(request);
  const runs = result.results.map(({ metrics, requests = 0, replications = 0, row }) => {
    const interval = metrics?.[metric];
    if (!interval) {
      throw new Error(row.reason || `the simulation does not measure ${metric}`);
    }
    return { ...interval, requests: requests * replications };
  });
  const cautions = new Set(result.results.flatMap((point) => point.cautions ?? []));
  return { runs, cautions: [...cautions].map(asSentence), command };
}

/** The solution's value as a level line over the same range as the points. */
function solutionLine(props: PartProps, points: Point[]): Series {
  const level = props.solution.metrics[props.metric]?.value ?? Number.NaN;
  const places = points.map(([x]) => x);
  return {
    name: props.solution.exact ? "exact value" : "approximate value",
    style: "line",
    look: 6,
    dashes: 1,
    points: [Math.min(...places), Math.max(...places)].map((x) => [x, level, 0, 0]),
  };
}

function ClosingIn(props: PartProps): JSX.Element {
  const { system, seed, metric } = props;
  const request = sweepOf(system, [
    ["replications", "10"],
    ["seed", String(seed)],
    ["vary", "requests=10:100000:x2"],
  ]);
  const work = useWork([request, metric], (engine) => simulated(engine, request, metric));
  const panel = useMemo((): Panel | undefined => {
    const points = work.value?.runs.map(
      (run): Point => [run.requests, run.value, run.low, run.high],
    );
    return (
      points && {
        x: plainAxis("requests simulated", true),
        y: plainAxis(props.title),
        colourLabel: "",
        target: null,
        series: [
          { name: "", style: "band", look: 0, dashes: 0, points },
          { name: "estimate, with its 95% interval", style: "curve", look: 0, dashes: 0, points },
          solutionLine(props, points),
        ],
      }
    );
  }, [work.value]);
  return (
    <section aria-label="Closing in">
      <h2>A simulation closes in</h2>
      <p>
        A simulator draws requests at random and counts what happens. Its estimate comes with a{" "}
        <dfn>confidence interval</dfn>, whose width halves when the run is four times as long.
      </p>
      <WorkStatus work={work} />
      {panel && <PanelView panel={panel} />}
      {work.value && <Notes notes={work.value.cautions} />}
      {work.value && <CommandLine line={work.value.command} />}
    </section>
  );
}

function ManyIntervals(props: PartProps): JSX.Element {
  const { system, seed, metric, solution } = props;
  const request = sweepOf(system, [
    ["requests", "1000"],
    ["replications", "10"],
    ["vary", `seed=${seed}:${seed + intervalCount - 1}`],
  ]);
  const work = useWork([request, metric], (engine) => simulated(engine, request, metric));
  const drawn = useMemo(() => {
    const { value, error } = solution.metrics[metric] ?? {};
    const points = work.value?.runs.map((run, at): Point => [at + 1, run.value, run.low, run.high]);
    if (!points || typeof value !== "number") {
      return undefined;
    }
    const holds = ([, , low, high]: Point): boolean =>
      low <= value + (error ?? 0) && value - (error ?? 0) <= high;
    const missing = points.filter((point) => !holds(point));
    const panel: Panel = {
      x: plainAxis("simulation"),
      y: plainAxis(props.title),
      colourLabel: "",
      target: null,
      series: [
        { name: "holds it", style: "intervals", look: 0, dashes: 0, points: points.filter(holds) },
        { name: "", style: "intervals", look: 1, dashes: 0, points: missing },
        { name: "misses it", style: "rings", look: 1, dashes: 0, points: missing },
        solutionLine(props, points),
      ],
    };
    const isConstant = points.every(([, y]) => y === points[0]?.[1]);
    return { panel, missing: missing.length, isConstant };
  }, [work.value]);
  return (
    <section aria-label="A hundred intervals">
      <h2>A hundred intervals</h2>
      <p>
        A 95% interval should contain the true value in 95 simulations out of 100. So even with a
        correct simulator, about five of these intervals should miss it.
      </p>
      <WorkStatus work={work} />
      {drawn && <PanelView panel={drawn.panel} />}
      {drawn && (
        <p class="lesson">
          <output>{drawn.missing}</output> of {intervalCount} miss the{" "}
          {solution.exact ? "exact" : "approximate"} value.
          {drawn.isConstant &&
            " Every simulation gave the same value, so nothing is left to chance here."}
        </p>
      )}
      {work.value && <Notes notes={work.value.cautions} />}
      {work.value && <CommandLine line={work.value.command} />}
    </section>
  );
}

function Verdict({ system, seed }: PartProps): JSX.Element {
  const options: Settings = [...withoutMethod(system.options), ["seed", String(seed)]];
  const request = { verb: "verify", system: system.kind, options };
  const work = useWork(request, (engine) => engine.run<Verification>(request));
  const reply = work.value;
  return (
    <section aria-label="Verdict">
      <h2>The verdict</h2>
      <p>
        One interval that misses proves nothing. The verdict tests each simulator on each metric,
        and a correct simulator has at most one chance in a thousand of failing.
      </p>
      <WorkStatus work={work} />
      {reply && (
        <>
          <p class={`verdict ${reply.status === 0 ? "good" : "bad"}`}>
            <strong>{reply.result.verdict.toUpperCase()}</strong> {reply.result.reason}
          </p>
          <Notes notes={reply.notes} />
          <details>
            <summary>Every check</summary>
            <Blocks blocks={reply.document.blocks} />
          </details>
          <CommandLine line={reply.command} />
        </>
      )}
    </section>
  );
}

function Body({ system }: { system: System }): JSX.Element {
  const request = { verb: "solve", system: system.kind, options: system.options };
  const work = useWork(request, (engine) => engine.run<Solution>(request));
  const reply = work.value;
  const metric = reply ? metricOf(reply.result, system.fields.metric) : "";
  const seed = /^\d{1,15}$/.test(system.fields.seed ?? "") ? Number(system.fields.seed) : 1;
  const title = reply?.wording[metric]?.title ?? metric;
  const part = reply &&
    metric !== "" &&
    work.stage === "done" && { system, seed, metric, title, solution: reply.result };
  const description = reply?.document.blocks[0];
  return (
    <>
      <p class="lead">
        The solver and the simulators share no code for what a request does to a cache. If they
        agree, that is evidence that both are right.
      </p>
      <div class="workbench">
        <section class="headline" aria-label="Answer">
          <SystemStatus system={system} work={work} />
          {reply && <Answer reply={reply} metric={metric} />}
          <button type="button" onClick={() => system.change({ seed: `${seed + intervalCount}` })}>
            Simulate again
          </button>
          <div class="description">{description && <BlockView block={description} />}</div>
        </section>
        <SystemForm system={system} scenario={reply?.result.scenario} failure={work.failure} />
        <div class="results">
          {part && <ClosingIn {...part} />}
          {part && <ManyIntervals {...part} />}
          {part && <Verdict {...part} />}
        </div>
      </div>
    </>
  );
}

export function Check(props: ViewProps): JSX.Element {
  return <WithSystem {...props} Body={Body} />;
}

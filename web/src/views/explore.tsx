import type { JSX } from "preact";
import { join } from "shlex";
import type { Solution } from "../engine/results.ts";
import { hashOf, type ViewProps } from "../link.ts";
import { Answer, metricOf } from "../system/answer.tsx";
import { Curve } from "../system/curve.tsx";
import { SystemForm } from "../system/form.tsx";
import { ExampleButtons, SystemStatus, WithSystem } from "../system/frame.tsx";
import { Sketch } from "../system/sketch.tsx";
import { type System, withoutMethod } from "../system/system.ts";
import { Blocks, BlockView, CommandLine, Notes } from "../ui/document.tsx";
import { useWork } from "../ui/work.tsx";

function simulatingCommand({ kind, options }: System): string {
  const words = withoutMethod(options).map(([name, value]) => `--${name}=${value}`);
  return join(["cachechain", "simulate", kind, ...words]);
}

function Body({ system }: { system: System }): JSX.Element {
  const request = { verb: "solve", system: system.kind, options: system.options };
  const work = useWork(request, async (engine) => ({
    ...(await engine.run<Solution>(request)),
    request,
  }));
  // For a moment the last answer stays. Its curve must then still be that of its own options.
  const reply = work.value?.request.system === system.kind ? work.value : undefined;
  const solved = { ...system, options: reply?.request.options ?? [] };
  const metric = reply ? metricOf(reply.result, system.fields.metric) : "";
  const [description, ...details] = reply?.document.blocks ?? [];
  return (
    <>
      <p class="lead">
        A <dfn>cache</dfn> keeps a few of the contents that a user may ask for, and its{" "}
        <dfn>policy</dfn> says which one must go to make room. A request is a <dfn>miss</dfn> if no
        cache that it reaches has the content. Move a control, and the answer is recalculated.
      </p>
      <ExampleButtons system={system} />
      <div class="workbench">
        <section class="headline" aria-label="Answer" aria-busy={work.stage === "starting"}>
          <SystemStatus system={system} work={work} />
          {work.failure?.option === "" && (
            <a href={hashOf({ view: "command", fields: { line: simulatingCommand(system) } })}>
              Simulate it instead
            </a>
          )}
          {reply && (
            <>
              <Answer reply={reply} metric={metric} />
              <Sketch scenario={reply.result.scenario} />
              <div class="description">{description && <BlockView block={description} />}</div>
            </>
          )}
        </section>
        <SystemForm system={system} scenario={reply?.result.scenario} failure={work.failure} />
        <div class="results">
          {reply && metric !== "" && (
            <Curve system={solved} solution={reply.result} metric={metric} />
          )}
          {reply && (
            <section aria-label="All metrics">
              <h2>All the numbers</h2>
              <Notes notes={reply.notes} />
              <Blocks blocks={details} />
              <CommandLine line={reply.command} />
            </section>
          )}
        </div>
      </div>
    </>
  );
}

export function Explore(props: ViewProps): JSX.Element {
  return <WithSystem {...props} Body={Body} />;
}

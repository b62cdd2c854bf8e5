import type { JSX } from "preact";
import type { Solution } from "../engine/results.ts";
import type { ViewProps } from "../link.ts";
import { Answer, metricOf } from "../system/answer.tsx";
import { Curve } from "../system/curve.tsx";
import { SystemForm } from "../system/form.tsx";
import { ExampleButtons, SystemStatus, WithSystem } from "../system/frame.tsx";
import { Sketch } from "../system/sketch.tsx";
import type { System } from "../system/system.ts";
import { Blocks, BlockView, CommandLine, Notes } from "../ui/document.tsx";
import { useWork } from "../ui/work.tsx";

function Body({ system }: { system: System }): JSX.Element {
  const request = { verb: "solve", system: system.kind, options: system.options };
  const work = useWork(request, (engine) => engine.run<Solution>(request));
  const reply = work.value;
  const metric = reply ? metricOf(reply.result, system.fields.metric) : "";
  const [description, ...details] = reply?.document.blocks ?? [];
  return (
    <>
      <p class="lead">
        A <dfn>cache</dfn> keeps a few of the contents that a user may ask for, and its{" "}
        <dfn>policy</dfn> says which one must go to make room. A request is a <dfn>miss</dfn> if no
        cache that it reaches has the content. Move a control, and the answer is solved anew.
      </p>
      <ExampleButtons system={system} />
      <div class="workbench">
        <section class="headline" aria-label="Answer" aria-busy={work.stage === "starting"}>
          <SystemStatus system={system} work={work} />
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
            <Curve system={system} solution={reply.result} metric={metric} />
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

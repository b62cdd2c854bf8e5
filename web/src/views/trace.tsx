import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { optionForms } from "../engine/engine.ts";
import type { RunReply, Settings } from "../engine/types.ts";
import { download, keepChosen, keepWritten } from "../files.ts";
import { changed, type ViewProps } from "../link.ts";
import { PlotView } from "../plots/plot-view.tsx";
import { Blocks, CommandLine, Notes } from "../ui/document.tsx";
import { Disclosure, FileDrop, TextField } from "../ui/fields.tsx";
import { Problem, useWork, WorkStatus } from "../ui/work.tsx";

const sampleLog = "docs/examples/access.log.gz";
const modelFile = "model.json";
const usualPolicies = "lru,fifo,sieve";

/** The options of `replay` that the view offers. `fit` takes those that say how a file is read. */
const cacheOptions = { policy: "Policies", capacity: "Capacities" };
const readingOptions = {
  "trace-format": "Format",
  "id-column": "Column of the ids",
  "size-column": "Column of the sizes",
  separator: "Separator",
};

/** The files of one trace. `serial` tells a file that was chosen again from its earlier self. */
interface Chosen {
  paths: string[];
  serial: number;
}

/** It outlasts the view, as the files do. A link cannot hold it. */
let lastChosen: Chosen | undefined;

function Curves({ reply }: { reply: RunReply }): JSX.Element {
  return (
    <>
      <Notes notes={reply.notes} />
      {reply.plot && <PlotView plot={reply.plot} />}
      {reply.whyNoPlot && <Problem message={reply.whyNoPlot} />}
      <details>
        <summary>The curves as a table</summary>
        <Blocks blocks={reply.document.blocks} />
      </details>
      <CommandLine line={reply.command} />
    </>
  );
}

function FittedModel(props: { chosen: Chosen; options: Settings }): JSX.Element {
  const options: Settings = [...props.options, ["policy", "lru"], ["output", modelFile]];
  const work = useWork([props.chosen, options], async (engine) =>
    engine.run({ verb: "fit", options, plot: [] }),
  );
  const reply = work.value;
  const save = (): void => {
    keepWritten(reply?.written ?? []);
    for (const { path, bytes } of reply?.written ?? []) {
      download(path, bytes);
    }
  };
  return (
    <section aria-label="Fitted model">
      <h2>A model fitted to it</h2>
      <p>
        The model keeps the trace's bursts, and can answer for traffic that has not happened yet.
        The closer its curve is to the replay's, the more you can trust it.
      </p>
      <WorkStatus work={work} />
      {reply && (
        <>
          {reply.plot && (
            <PlotView plot={{ ...reply.plot, panels: reply.plot.panels.slice(0, 1) }} titled />
          )}
          {reply.plot && reply.plot.panels.length > 1 && (
            <details>
              <summary>More curves</summary>
              <PlotView plot={{ ...reply.plot, panels: reply.plot.panels.slice(1) }} />
            </details>
          )}
          <Blocks blocks={reply.document.blocks} />
          <p>
            <button type="button" onClick={save}>
              Save {modelFile}
            </button>{" "}
            The views Explore and Command can then use it as the option <code>traffic</code>.
          </p>
          <CommandLine line={reply.command} />
        </>
      )}
    </section>
  );
}

export function Trace({ fields, setFields }: ViewProps): JSX.Element {
  const [ownChoice, setOwnChoice] = useState(lastChosen);
  const chosen = fields.sample === "true" ? { paths: [sampleLog], serial: 0 } : ownChoice;
  const choose = (files: File[]): void => {
    lastChosen = { paths: keepChosen(files), serial: (lastChosen?.serial ?? 0) + 1 };
    setOwnChoice(lastChosen);
    setFields(changed(fields, { sample: "" }));
  };
  const takeSample = (): void => {
    const unread = Object.keys(readingOptions).map((name) => [name, ""]);
    setFields(changed(fields, { ...Object.fromEntries(unread), sample: "true" }), "new entry");
  };
  const given = (labels: object): Settings =>
    Object.entries({ policy: usualPolicies, ...fields }).filter(([name]) =>
      Object.hasOwn(labels, name),
    );
  const traceOptions: Settings = [
    ...(chosen?.paths ?? []).map((path): Settings[number] => ["trace", path]),
    ...given(readingOptions),
  ];
  // Without capacities, only a plot makes `replay` choose its own.
  const options: Settings = [...traceOptions, ...given(cacheOptions), ["plot", "curves.svg"]];
  const work = useWork(chosen ? [chosen, options] : null, async (engine) =>
    engine.run({ verb: "replay", options, plot: [] }),
  );
  const help = useWork("help", async () => (await optionForms).replay).value;

  const blamed = work.failure?.option ?? "";
  const isBlamed = Object.hasOwn({ ...cacheOptions, ...readingOptions }, blamed);
  const isReadingInUse = Object.keys(readingOptions).some(
    (name) => name in fields || name === blamed,
  );
  const field = ([name, label]: [string, string]): JSX.Element => (
    <TextField
      key={name}
      label={label}
      value={fields[name] ?? ""}
      placeholder={name === "policy" ? usualPolicies : "automatic"}
      help={help?.find((row) => row.name === name)?.help}
      problem={name === blamed ? work.failure?.message : undefined}
      onChange={(value) => setFields(changed(fields, { [name]: value }))}
    />
  );
  return (
    <>
      <p class="lead">
        A <dfn>trace</dfn> lists requests in their order: one id on each line, a table, or a web
        server's log, perhaps compressed with gzip. It is replayed through caches of many sizes. The
        file never leaves your browser.
      </p>
      <div class="workbench list-first">
        <div class="controls">
          <FileDrop label="Choose a trace, or drop it here" onFiles={choose} />
          <button type="button" onClick={takeSample}>
            Try a sample log
          </button>
          {Object.entries(cacheOptions).map(field)}
          <Disclosure summary="How the file is read" opensIf={isReadingInUse}>
            {Object.entries(readingOptions).map(field)}
          </Disclosure>
        </div>
        <div class="results">
          {chosen ? (
            <section aria-label="Replay">
              <h2>Replaying {chosen.paths.join(", ")}</h2>
              {!isBlamed && <WorkStatus work={work} />}
              {work.value && <Curves reply={work.value} />}
            </section>
          ) : (
            <p class="status">No trace is chosen yet.</p>
          )}
          {chosen && work.value && <FittedModel chosen={chosen} options={traceOptions} />}
        </div>
      </div>
    </>
  );
}

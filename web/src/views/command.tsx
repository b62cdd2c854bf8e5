import type { JSX } from "preact";
import { useReducer, useState } from "preact/hooks";
import { commandLines, wordsOf } from "../command-words.ts";
import type { CommandReply, WrittenFile } from "../engine/types.ts";
import { download, dropFile, keepChosen, keepWritten, keptFiles } from "../files.ts";
import { changed, type ViewProps } from "../link.ts";
import { PlotView } from "../plots/plot-view.tsx";
import { Scrolling } from "../ui/document.tsx";
import { FileDrop } from "../ui/fields.tsx";
import { useWork, WorkStatus } from "../ui/work.tsx";

const suggestions = [
  "cachechain verify --caches 2 --delivery 0.9",
  "cachechain chain --policy fifo --fractions",
  "cachechain sweep docs/examples/delivery.toml --plot miss.svg",
  "cachechain replay docs/examples/access.log.gz --capacity 1GB,4GB,16GB",
  "cachechain --help",
];

/** More would make the page slow to lay out. The whole output can be saved. */
const mostLettersShown = 200_000;
const mostRunsKept = 20;

interface Run extends Omit<CommandReply, "status"> {
  line: string;
  /** None if it was stopped, which leaving the view does too. */
  status?: number;
  written: WrittenFile[];
}

/** Newest first. They outlast the view. */
const runs: Run[] = [];

function RunView({ run }: { run: Run }): JSX.Element {
  return (
    <article class="run">
      <pre class="typed">$ {run.line}</pre>
      {run.messages !== "" && <pre class="messages">{run.messages}</pre>}
      {run.written.map(({ path, plot }) => plot && <PlotView key={path} plot={plot} titled />)}
      {run.output !== "" && (
        <Scrolling label="Output">
          <pre class="output">{run.output.slice(0, mostLettersShown)}</pre>
        </Scrolling>
      )}
      {run.output.length > mostLettersShown && (
        <button type="button" onClick={() => download("output.txt", new Blob([run.output]))}>
          The output goes on. Save all of it
        </button>
      )}
      <p class="remark">
        {run.status === undefined
          ? "It was stopped before it ended."
          : `Exit status ${run.status}.`}
        {run.written.length > 0 && ` Wrote ${run.written.map(({ path }) => path).join(", ")}.`}
      </p>
    </article>
  );
}

function FileList({ onChange }: { onChange(): void }): JSX.Element {
  const add = (files: File[]): void => {
    keepChosen(files);
    onChange();
  };
  const remove = (path: string): void => {
    dropFile(path);
    onChange();
  };
  return (
    <section class="controls" aria-label="Files">
      <h2>Files</h2>
      <FileDrop label="Add files, or drop them here" onFiles={add} />
      <ul class="files">
        {[...keptFiles()].map(([path, bytes]) => (
          <li key={path}>
            <code>{path}</code>
            <button type="button" class="quiet" onClick={() => download(path, bytes)}>
              Save
            </button>
            <button type="button" class="quiet" onClick={() => remove(path)}>
              Remove
            </button>
          </li>
        ))}
      </ul>
      <p class="remark">
        Commands read and write these files, and can read the manual's under docs/examples/. Save
        what you want to keep before you close the page.
      </p>
    </section>
  );
}

export function Command({ fields, setFields }: ViewProps): JSX.Element {
  const text = fields.line ?? "";
  const setText = (line: string): void => setFields(changed(fields, { line }));
  const [, redraw] = useReducer((count: number, _: undefined) => count + 1, 0);
  // A link only fills the box. Nothing runs until the user asks.
  const [asked, setAsked] = useState<{ text: string; serial: number } | null>(null);
  const run = (lines: string): void => setAsked({ text: lines, serial: (asked?.serial ?? 0) + 1 });
  const record = (ended: Run): void => {
    runs.unshift(ended);
    runs.splice(mostRunsKept);
    redraw(undefined);
  };
  const work = useWork(asked, async (engine) => {
    for (const line of commandLines(asked?.text ?? "")) {
      const reply = await engine.command(wordsOf(line)).catch((cause) => {
        if (cause instanceof DOMException && cause.name === "AbortError") {
          record({ line, output: "", messages: "", written: [] });
        }
        throw cause;
      });
      keepWritten(reply.written);
      record({ line, ...reply });
    }
  });
  const runOnEnter = (event: KeyboardEvent): void => {
    if (event.key === "Enter" && !event.shiftKey && !event.isComposing && !text.endsWith("\\")) {
      event.preventDefault();
      run(text);
    }
  };
  return (
    <>
      <p class="lead">
        Type or paste a command of the manual or of an exercise. What a browser cannot do, such as{" "}
        <code>audit</code>, is refused with the reason.
      </p>
      <div class="workbench files-last">
        <div class="results">
          <div class="prompt">
            <textarea
              aria-label="Command"
              rows={3}
              autocapitalize="none"
              spellcheck={false}
              placeholder="cachechain solve --caches 2 --delivery 0.9"
              value={text}
              onInput={(event) => setText(event.currentTarget.value)}
              onKeyDown={runOnEnter}
            />
            <button type="button" class="primary" onClick={() => run(text)}>
              Run
            </button>
          </div>
          <WorkStatus work={work} />
          {runs.length === 0 && (
            <fieldset class="menu commands">
              <legend>Try one</legend>
              {suggestions.map((line) => (
                <button
                  key={line}
                  type="button"
                  onClick={() => {
                    setText(line);
                    run(line);
                  }}
                >
                  {line}
                </button>
              ))}
            </fieldset>
          )}
          <div aria-live="polite">
            {runs.map((one) => (
              <RunView key={one} run={one} />
            ))}
          </div>
        </div>
        <FileList onChange={() => redraw(undefined)} />
      </div>
    </>
  );
}

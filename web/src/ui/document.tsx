// The engine's documents. All their text enters the page as text, and never as markup.

import katex from "katex";
import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Block, Grid, Span } from "../engine/types.ts";
import { hashOf } from "../link.ts";

export function Formula({ tex, display }: { tex: string; display?: boolean }): JSX.Element {
  const element = useRef<HTMLSpanElement>(null);
  useLayoutEffect(() => {
    if (element.current) {
      katex.render(tex, element.current, { displayMode: display, throwOnError: false });
    }
  }, [tex, display]);
  return <span ref={element} class={display ? "display" : undefined} />;
}

export function Spans({ spans }: { spans: Span[] }): JSX.Element {
  const shown = ({ kind, text }: Span): JSX.Element | string => {
    if (kind === "words") {
      return text;
    }
    return kind === "code" ? (
      <code>{text}</code>
    ) : (
      <Formula tex={text} display={kind === "display"} />
    );
  };
  return <>{spans.map(shown)}</>;
}

/** A part that may be wider than the screen. The keyboard can scroll it too. */
export function Scrolling(props: { label: string; children: JSX.Element }): JSX.Element {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: Safari lets only a focused part be scrolled by keys.
    <section class="scrolling" aria-label={props.label} tabIndex={0}>
      {props.children}
    </section>
  );
}

function Table({ grid }: { grid: Grid }): JSX.Element {
  const hasHeadings = grid.columns.some((column) => column !== "");
  const alignment = (column: number): string | undefined =>
    grid.numeric[column] ? "number" : undefined;
  return (
    <Scrolling label="Table">
      <table class={hasHeadings ? undefined : "plain"}>
        {hasHeadings && (
          <thead>
            <tr>
              {grid.columns.map((heading, column) => (
                <th key={column} scope="col" class={alignment(column)}>
                  {heading}
                </th>
              ))}
            </tr>
          </thead>
        )}
        <tbody>
          {grid.rows.map((cells, row) => (
            <tr key={row}>
              {cells.map((cell, column) => (
                <td key={column} class={alignment(column)}>
                  {cell}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scrolling>
  );
}

/** A command, with a button that copies it and a link that takes it to the view Command. */
export function CommandLine({ line }: { line: string }): JSX.Element {
  const [copied, setCopied] = useState("");
  const text = useRef<HTMLPreElement>(null);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(line);
      setCopied(line);
    } catch {
      // Some hosts allow no clipboard. The user can then copy the selected text.
      getSelection()?.selectAllChildren(text.current ?? document.body);
    }
  };
  return (
    <div class="command-line">
      <pre ref={text}>{line}</pre>
      <button type="button" class="quiet" onClick={copy}>
        {copied === line ? "Copied" : "Copy"}
      </button>
      <a href={hashOf({ view: "command", fields: { line } })}>Edit and run</a>
    </div>
  );
}

/** The picture is markup, so it stands in a frame that can neither run scripts nor reach the page. */
function Figure({ caption, svg }: { caption: string; svg: string }): JSX.Element {
  const style = "<style>body{margin:0}svg{display:block;width:100vw;height:100vh}</style>";
  return (
    <figure>
      <iframe title="Diagram" sandbox="" srcdoc={style + svg} />
      <figcaption>{caption}</figcaption>
    </figure>
  );
}

export function BlockView({ block }: { block: Block }): JSX.Element {
  switch (block.kind) {
    case "heading":
      return <h3>{block.text}</h3>;
    case "passage":
      return (
        <p>
          <Spans spans={block.spans} />
        </p>
      );
    case "listing":
      return block.text.startsWith("cachechain ") ? (
        <CommandLine line={block.text} />
      ) : (
        <Scrolling label="Listing">
          <pre>{block.text}</pre>
        </Scrolling>
      );
    case "figure":
      return <Figure caption={block.text} svg={block.svg} />;
    case "grid":
      return <Table grid={block} />;
    default:
      return <p>{block.text}</p>;
  }
}

export function Blocks({ blocks }: { blocks: Block[] }): JSX.Element {
  return (
    <div class="document">
      {blocks.map((block, place) => (
        <BlockView key={place} block={block} />
      ))}
    </div>
  );
}

export function Notes({ notes }: { notes: string[] }): JSX.Element {
  return (
    <>
      {notes.map((note) => (
        <p key={note} class="note">
          <b>Note.</b> {note}
        </p>
      ))}
    </>
  );
}

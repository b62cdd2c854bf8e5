import type { JSX } from "preact";
import type { Walk } from "../engine/types.ts";
import { isMiss, type Run } from "./stepped.ts";

const eventWords = { hit: "✓ hit", miss: "✗ miss", lost: "– request lost" };

/** What each cache holds, and what the last request did there. */
export function Slots({ walk, run }: { walk: Walk; run: Run }): JSX.Element {
  const outcome = run.last?.outcome;
  const nameOf = (content: number): string => walk.contents[content] ?? "";
  return (
    <div class="slots">
      <p class="request">
        {outcome ? (
          <>
            Request {run.requests.toLocaleString("en")} was for <b>{nameOf(outcome.content)}</b>.
            <br /> The user had a <b>{isMiss(outcome) ? "miss" : "hit"}</b>.
          </>
        ) : (
          "No request has come yet."
        )}
      </p>
      {run.position.caches.map(({ contents }, k) => {
        const event = outcome?.events[k];
        const evicted = run.last?.before.caches[k]?.contents.filter(
          (one) => !contents.includes(one),
        );
        return (
          <div key={k} class="cache">
            <span>Cache {k + 1}</span>
            <ol>
              {contents.map((content) => (
                <li
                  key={content}
                  class={content === outcome?.content && event !== "lost" ? "asked" : ""}
                >
                  {nameOf(content)}
                </li>
              ))}
            </ol>
            <span class={event}>
              {event && eventWords[event]}
              {evicted && evicted.length > 0 && `, evicted ${evicted.map(nameOf).join(", ")}`}
            </span>
          </div>
        );
      })}
    </div>
  );
}

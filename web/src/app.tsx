import type { FunctionComponent, JSX } from "preact";
import { useEffect, useErrorBoundary, useState } from "preact/hooks";
import { changed, type Fields, hashOf, linkIn, type ViewProps } from "./link.ts";
import { failureOf, Problem } from "./ui/work.tsx";
import { Check } from "./views/check.tsx";
import { Command } from "./views/command.tsx";
import { Explore } from "./views/explore.tsx";
import { Practice } from "./views/practice.tsx";
import { Step } from "./views/step.tsx";
import { Trace } from "./views/trace.tsx";

interface View {
  name: string;
  label: string;
  /** Views with the same subject share their fields, so that a system goes along between them. */
  subject: string;
  heading: string;
  Body: FunctionComponent<ViewProps>;
}

function view(label: string, subject: string, heading: string, Body: View["Body"]): View {
  return { name: label.toLowerCase(), label, subject, heading, Body };
}

const opening = view("Explore", "system", "How often does a cache miss?", Explore);
const views = [
  opening,
  view("Step", "system", "One request at a time", Step),
  view("Check", "system", "Does a simulation agree?", Check),
  view("Practice", "sheet", "Exercises", Practice),
  view("Trace", "trace", "A cache on recorded requests", Trace),
  view("Command", "command", "The command, in your browser", Command),
];

interface Place {
  shown: View;
  /** By subject. */
  fields: Readonly<Record<string, Fields>>;
}

function afterFollowing(hash: string, before?: Place): Place {
  const link = linkIn(hash);
  const shown = views.find(({ name }) => name === link.view) ?? opening;
  return { shown, fields: { ...before?.fields, [shown.subject]: link.fields } };
}

function switchColours(): void {
  const { dataset } = document.documentElement;
  const usual = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  dataset.theme = (dataset.theme ?? usual) === "dark" ? "light" : "dark";
}

/** A fault in a view is shown in its place, and leaves the rest of the page working. */
function Guarded({ children }: { children: JSX.Element }): JSX.Element {
  const [fault, retry] = useErrorBoundary((cause) => console.error(cause));
  if (!fault) {
    return children;
  }
  return (
    <>
      <Problem message={`this view could not be drawn: ${failureOf(fault).message}`} />
      <button type="button" onClick={retry}>
        Try again
      </button>
    </>
  );
}

export function App(): JSX.Element {
  const [place, setPlace] = useState(() => afterFollowing(location.hash));
  const { shown } = place;
  const fields = place.fields[shown.subject] ?? {};
  const hash = hashOf({ view: shown.name, fields });
  const heading = fields.title ?? shown.heading;

  useEffect(() => {
    // The address itself may have been written over since, by the timer below.
    const follow = ({ newURL }: HashChangeEvent): void =>
      setPlace((before) => afterFollowing(new URL(newURL).hash, before));
    addEventListener("hashchange", follow);
    return () => removeEventListener("hashchange", follow);
  }, []);
  useEffect(() => {
    // Safari refuses to change the address as often as a slider moves.
    const timer = setTimeout(() => history.replaceState(null, "", hash), 150);
    return () => clearTimeout(timer);
  }, [hash]);
  useEffect(() => {
    document.title = `${heading} · cachechain`;
  }, [heading]);

  const setFields: ViewProps["setFields"] = (given, entry) => {
    const next = changed(given, {});
    if (entry) {
      history.replaceState(null, "", hash);
      history.pushState(null, "", hashOf({ view: shown.name, fields: next }));
    }
    setPlace({ shown, fields: { ...place.fields, [shown.subject]: next } });
  };
  return (
    <>
      <header>
        <span class="brand">cachechain</span>
        <nav aria-label="Views">
          {views.map(({ name, label, subject }) => (
            <a
              key={name}
              href={hashOf({ view: name, fields: place.fields[subject] ?? {} })}
              aria-current={name === shown.name ? "page" : undefined}
            >
              {label}
            </a>
          ))}
        </nav>
        <button type="button" class="quiet" onClick={switchColours}>
          Light / dark
        </button>
      </header>
      <main>
        <h1>{heading}</h1>
        <Guarded key={shown.name}>
          <shown.Body fields={fields} setFields={setFields} />
        </Guarded>
      </main>
    </>
  );
}

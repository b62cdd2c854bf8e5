// What the views of a system have in common around their own content.

import type { FunctionComponent, JSX } from "preact";
import type { ViewProps } from "../link.ts";
import { Problem, type Work, WorkStatus } from "../ui/work.tsx";
import { examples } from "./examples.ts";
import { blamedOption } from "./form.tsx";
import { optionsIn, type System, useSystem } from "./system.ts";

/** Shows `Body` once the engine has started, if the fields describe a system. */
export function WithSystem(
  props: ViewProps & { Body: FunctionComponent<{ system: System }> },
): JSX.Element {
  const { system, problem } = useSystem(props);
  if (system) {
    return <props.Body system={system} />;
  }
  if (problem === undefined) {
    return <p class="status">Starting…</p>;
  }
  return (
    <>
      <Problem message={problem} />
      <button type="button" onClick={() => props.setFields({})}>
        Show the first example
      </button>
    </>
  );
}

/** The example that the system is, apart from the option that the example's curve goes over. */
export function exampleOf(system: System): (typeof examples)[number] | undefined {
  return examples.find(({ fields }) => {
    const names = [...optionsIn(fields), ...system.options].map(([name]) => name);
    return ["system", "over", "compare", ...names]
      .filter((name) => name !== fields.over)
      .every((name) => fields[name] === system.fields[name]);
  });
}

export function ExampleButtons({ system }: { system: System }): JSX.Element {
  const current = exampleOf(system);
  return (
    <fieldset class="examples">
      <legend>Examples</legend>
      {examples.map((example) => (
        <button
          key={example.name}
          type="button"
          aria-pressed={example === current}
          onClick={() => system.replace(example.fields)}
        >
          {example.name}
        </button>
      ))}
    </fieldset>
  );
}

/** The status of work on a system. A failure offers the options that its message advises. */
export function SystemStatus({
  system,
  work,
}: {
  system: System;
  work: Work<unknown>;
}): JSX.Element {
  const blamedName = blamedOption(system, work.failure);
  const blamed = system.rows.find((row) => row.name === blamedName);
  const remedies = (work.failure?.remedies ?? []).filter(([name]) =>
    system.rows.some((row) => row.name === name),
  );
  return (
    <>
      {blamed ? (
        <p class="status">No answer. The reason stands beside “{blamed.label || blamed.name}”.</p>
      ) : (
        <WorkStatus work={work} />
      )}
      {remedies.map(([name, value]) => (
        <button key={name + value} type="button" onClick={() => system.change({ [name]: value })}>
          Set {name} to {value}
        </button>
      ))}
    </>
  );
}

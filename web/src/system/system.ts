// The system that the views Explore, Step and Check share, as their fields describe it.

import { useEffect, useState } from "preact/hooks";
import { optionForms } from "../engine/engine.ts";
import type { ScenarioValue } from "../engine/results.ts";
import type { Forms, OptionRow, Settings } from "../engine/types.ts";
import { changed, type Fields, type ViewProps } from "../link.ts";
import { failureOf } from "../ui/work.tsx";
import { classroomPair } from "./examples.ts";

/** The fields that say how a system is shown. Every other field is one of its options. */
const displayFields = ["system", "title", "metric", "over", "values", "compare", "from", "seed"];

export interface System {
  /** "caches", "network" or "vod". */
  kind: string;
  fields: Fields;
  /** The options that it can have, from the engine's tables. */
  rows: OptionRow[];
  /** The options that it has. */
  options: Settings;
  /** The option that the user changed last, if any. */
  lastChanged: string;
  change(changes: Fields): void;
  /** Keeps only the page's title. The browser's Back button undoes it. */
  replace(fields: Fields): void;
}

let knownForms: Forms | undefined;

export function optionsIn(fields: Fields): Settings {
  return Object.entries(fields).filter(([name]) => !displayFields.includes(name));
}

/** The fields that these changes take away, each with an empty value. */
function outdatedBy(changes: Fields, fields: Fields, rows: OptionRow[]): Fields {
  const names = rows.filter((row) => row.rival !== "" && changes[row.name]).map((row) => row.rival);
  // A start that lists the caches' contents fits only caches of one number and size.
  const changesShape = ["caches", "capacity", "contents"].some((name) => name in changes);
  if (changesShape && !["empty", "random", "all", "best"].includes(fields.start ?? "")) {
    names.push("start");
  }
  if (changesShape || "start" in changes || "policy" in changes) {
    names.push("from");
  }
  return Object.fromEntries(names.map((name) => [name, ""]));
}

/** A system, or why there is none. Neither is set while the engine starts. */
export function useSystem(props: ViewProps): { system?: System; problem?: string } {
  const [forms, setForms] = useState(knownForms);
  const [startProblem, setStartProblem] = useState<string>();
  const [lastChanged, setLastChanged] = useState("");
  useEffect(() => {
    optionForms.then(
      (given) => {
        knownForms = given;
        setForms(given);
      },
      (cause) => setStartProblem(failureOf(cause).message),
    );
  }, []);
  if (!forms) {
    return { problem: startProblem };
  }

  const isDescribed = "system" in props.fields || optionsIn(props.fields).length > 0;
  const fields = {
    ...(isDescribed ? { system: "caches" } : classroomPair.fields),
    ...props.fields,
  };
  const kind = fields.system ?? "";
  const rows = Object.hasOwn(forms.systems, kind) ? forms.systems[kind] : undefined;
  if (!rows) {
    return { problem: `this link names the system '${kind}', which the page does not have` };
  }
  const options = optionsIn(fields);
  const stray = options.find(([name]) => !rows.some((row) => row.name === name));
  if (stray) {
    return {
      problem: `this link sets '${stray[0]}', which the page does not offer for this system`,
    };
  }
  const change = (changes: Fields): void => {
    props.setFields(changed(fields, { ...outdatedBy(changes, fields, rows), ...changes }));
    setLastChanged(Object.keys(changes)[0] ?? "");
  };
  const replace = (next: Fields): void => {
    props.setFields({ ...next, title: fields.title ?? "" }, "new entry");
    setLastChanged("");
  };
  return { system: { kind, fields, rows, options, lastChanged, change, replace } };
}

/** Without the options of the exact methods, which a simulation does not take. */
export function withoutMethod(options: Settings): Settings {
  return options.filter(([name]) => name !== "method" && name !== "fractions");
}

/** A value of a result's scenario, as it is typed. */
export function typed(value: ScenarioValue | undefined): string {
  return Array.isArray(value) ? value.join(",") : String(value ?? "");
}

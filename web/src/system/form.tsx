// The controls of a system. Their labels, help and ranges come from the engine's option tables.

import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { ScenarioValue } from "../engine/results.ts";
import type { Failure, OptionRow } from "../engine/types.ts";
import { Disclosure, SelectField, TextField } from "../ui/fields.tsx";
import { asSentence, Problem } from "../ui/work.tsx";
import { type System, typed } from "./system.ts";

interface ControlProps {
  row: OptionRow;
  system: System;
  /** What the engine took for it, if the user gave nothing. */
  usual: string;
  problem?: string;
}

/** It stands at the usual value that is nearest to the option's own. */
function Slider({ row, system, usual }: ControlProps): JSX.Element {
  const value = Number(system.fields[row.name] ?? usual);
  const distances = row.values.map((stop) => Math.abs(Number(stop) - value));
  const place = Math.max(distances.indexOf(Math.min(...distances)), 0);
  return (
    <input
      type="range"
      aria-label={`${row.label}, slider`}
      aria-valuetext={system.fields[row.name] ?? usual}
      min={0}
      max={row.values.length - 1}
      value={place}
      onInput={({ currentTarget }) =>
        system.change({ [row.name]: row.values[currentTarget.valueAsNumber] ?? "" })
      }
    />
  );
}

/** A list of the usual values. Its last entry opens a box for any other. */
function Choices({ row, system, usual, problem }: ControlProps): JSX.Element {
  const [wantsOther, setWantsOther] = useState(false);
  const value = system.fields[row.name] ?? usual;
  const isOther = wantsOther || (value !== "" && !row.values.includes(value));
  const choose = (choice: string): void => {
    setWantsOther(choice === "");
    if (choice !== "") {
      system.change({ [row.name]: choice });
    }
  };
  return (
    <div>
      <SelectField
        label={row.label}
        value={isOther ? "" : value}
        choices={[
          ...row.values.map((choice): [string, string] => [choice, choice]),
          ["", "other…"],
        ]}
        help={row.summary}
        problem={isOther ? undefined : problem}
        onChange={choose}
      />
      {isOther && (
        <TextField
          label={`Other ${row.name}`}
          value={value}
          help={row.help}
          problem={problem}
          onChange={(text) => system.change({ [row.name]: text })}
        />
      )}
    </div>
  );
}

function Control(props: ControlProps): JSX.Element {
  const { row, system, usual, problem } = props;
  const set = (text: string): void => system.change({ [row.name]: text });
  if (row.isFlag) {
    return (
      <div class="field flag">
        <label>
          <input
            type="checkbox"
            checked={system.fields[row.name] === "true"}
            onChange={({ currentTarget }) => set(currentTarget.checked ? "true" : "")}
          />
          {row.name}
        </label>
        {problem !== undefined && <Problem message={problem} />}
        <small>{row.help}</small>
      </div>
    );
  }
  if (!row.isNumber && row.values.length > 0) {
    return <Choices {...props} />;
  }
  const value = system.fields[row.name] ?? "";
  const mayBeDecimal = row.isNumber && !row.isInteger && /^\d+,\d+$/.test(value);
  return (
    <TextField
      label={row.label || row.name}
      value={value}
      placeholder={usual}
      help={row.summary || row.help}
      problem={problem}
      onChange={set}
    >
      {row.values.length > 0 && <Slider {...props} />}
      {mayBeDecimal && (
        <Problem
          message={`a comma separates the values of two caches; for a decimal, write ${value.replace(",", ".")}`}
        />
      )}
    </TextField>
  );
}

/** The control beside which a failure belongs: the one that it blames, or the one changed last. */
export function blamedOption(system: System, failure: Failure | undefined): string {
  const names = failure ? [failure.option, system.lastChanged] : [];
  return names.find((name) => system.rows.some((row) => row.name === name)) ?? "";
}

interface FormProps {
  system: System;
  /** Of the last result, which has the value of every option. */
  scenario?: Record<string, ScenarioValue>;
  failure?: Failure;
}

export function SystemForm({ system, scenario, failure }: FormProps): JSX.Element {
  // While the engine works or complains, the controls keep the values that it took last.
  const taken = useRef({ kind: system.kind, scenario });
  if (scenario || taken.current.kind !== system.kind) {
    taken.current = { kind: system.kind, scenario };
  }
  const blamed = blamedOption(system, failure);
  const control = (row: OptionRow): JSX.Element => (
    <Control
      key={row.name}
      row={row}
      system={system}
      usual={typed(taken.current.scenario?.[row.name]).slice(0, 100)}
      problem={row.name === blamed ? failure?.message : undefined}
    />
  );
  // The first group describes every system of its kind. The others add a feature each.
  const isBasic = (row: OptionRow): boolean =>
    row.label !== "" && (row.group === system.rows[0]?.group || system.kind === "vod");
  const others = system.rows.filter((row) => !isBasic(row));
  const groups = [...new Set(others.map((row) => row.group))];
  return (
    <form class="controls" aria-label="The system" onSubmit={(event) => event.preventDefault()}>
      {system.rows.filter(isBasic).map(control)}
      {groups.map((group) => {
        const rows = others.filter((row) => row.group === group);
        const isInUse = rows.some((row) => row.name in system.fields || row.name === blamed);
        return (
          <Group
            key={group}
            title={group === system.rows[0]?.group ? group.replace(/^The /, "More on the ") : group}
            isInUse={isInUse}
          >
            {rows.map(control)}
          </Group>
        );
      })}
    </form>
  );
}

/** It opens when one of its options comes into use, so that nothing hidden changes the answer. */
function Group(props: { title: string; isInUse: boolean; children: JSX.Element[] }): JSX.Element {
  // A group's title may go on with a remark in brackets.
  const [, title, remark] = /^(.*?)(?: \((.*)\))?$/s.exec(props.title) ?? [];
  const summary = (
    <>
      {title}
      {props.isInUse && <em> in use</em>}
    </>
  );
  return (
    <Disclosure summary={summary} opensIf={props.isInUse}>
      {remark && <p class="remark">{asSentence(remark)}</p>}
      {props.children}
    </Disclosure>
  );
}

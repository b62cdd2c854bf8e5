// Labelled inputs, each with its help and with the reason why its value is wrong.

import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useState } from "preact/hooks";
import { Problem } from "./work.tsx";

interface FieldProps {
  label: string;
  value: string;
  onChange(value: string): void;
  help?: string;
  problem?: string;
}

/** The attributes that tie an input to its label, its help and its problem. */
function tiedTo(id: string, { problem }: FieldProps) {
  return {
    id,
    "aria-invalid": problem !== undefined,
    "aria-describedby": `${id}-problem ${id}-help`,
  };
}

function Labelled(props: {
  id: string;
  field: FieldProps;
  children: ComponentChildren;
}): JSX.Element {
  const { id, field } = props;
  return (
    <div class="field">
      <label for={id}>{field.label}</label>
      {props.children}
      {field.problem !== undefined && <Problem id={`${id}-problem`} message={field.problem} />}
      {field.help && <small id={`${id}-help`}>{field.help}</small>}
    </div>
  );
}

interface TextFieldProps extends FieldProps {
  placeholder?: string;
  /** Reports every keystroke, for a field that has its own button. */
  isEager?: boolean;
  /** Goes below the box, such as a slider for the same value. */
  children?: ComponentChildren;
}

/** A typed value counts once it is entered or left, so that half a value draws no complaint. */
export function TextField(props: TextFieldProps): JSX.Element {
  const id = useId();
  const [draft, setDraft] = useState(props.value);
  useLayoutEffect(() => setDraft(props.value), [props.value]);
  return (
    <Labelled id={id} field={props}>
      <input
        {...tiedTo(id, props)}
        type="text"
        autocomplete="off"
        autocapitalize="none"
        spellcheck={false}
        value={props.isEager ? props.value : draft}
        placeholder={props.placeholder}
        onInput={(event) => (props.isEager ? props.onChange : setDraft)(event.currentTarget.value)}
        onChange={(event) => props.onChange(event.currentTarget.value.trim())}
      />
      {props.children}
    </Labelled>
  );
}

export function SelectField(
  props: FieldProps & { choices: [value: string, label: string][] },
): JSX.Element {
  const id = useId();
  return (
    <Labelled id={id} field={props}>
      <select
        {...tiedTo(id, props)}
        value={props.value}
        onChange={(event) => props.onChange(event.currentTarget.value)}
      >
        {props.choices.map(([choice, text]) => (
          <option key={choice} value={choice}>
            {text}
          </option>
        ))}
      </select>
    </Labelled>
  );
}

interface DisclosureProps {
  summary: ComponentChildren;
  /** Opens it on becoming true. Only the user closes it. */
  opensIf: boolean;
  class?: string;
  children: ComponentChildren;
}

/** A part of a form that is folded away. */
export function Disclosure(props: DisclosureProps): JSX.Element {
  const [isOpen, setIsOpen] = useState(props.opensIf);
  useLayoutEffect(() => {
    if (props.opensIf) {
      setIsOpen(true);
    }
  }, [props.opensIf]);
  return (
    <details
      class={props.class}
      open={isOpen}
      onToggle={(event) => setIsOpen(event.currentTarget.open)}
    >
      <summary>{props.summary}</summary>
      {isOpen && props.children}
    </details>
  );
}

/** A button that chooses files, and a place to drop them. */
export function FileDrop(props: { label: string; onFiles(files: File[]): void }): JSX.Element {
  const take = (files: FileList | null | undefined): void => {
    if (files && files.length > 0) {
      props.onFiles([...files]);
    }
  };
  return (
    <label
      class="file-drop"
      onDragOver={(event) => event.preventDefault()}
      onDrop={(event) => {
        event.preventDefault();
        take(event.dataTransfer?.files);
      }}
    >
      <input
        type="file"
        multiple
        onChange={(event) => {
          take(event.currentTarget.files);
          // The same file can then be chosen again, after it has been edited.
          event.currentTarget.value = "";
        }}
      />
      {props.label}
    </label>
  );
}

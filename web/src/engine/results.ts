// The members that the page reads of the verbs' JSON. docs/commands.md describes them.

export interface Value {
  value: number | null;
  error: number | null;
  fraction?: string;
}

export type ScenarioValue = string | number | boolean | (string | number)[];

export interface Solution {
  scenario: Record<string, ScenarioValue>;
  exact: boolean;
  depends_on_start: boolean | null;
  cautions: string[];
  metrics: Record<string, Value>;
  measured_error?: number | null;
  trace_gap?: string;
}

export interface Interval {
  value: number;
  low: number;
  high: number;
}

export interface Estimate {
  requests: number;
  replications: number;
  cautions: string[];
  metrics: Record<string, Interval>;
}

export interface Verification {
  verdict: string;
  reason: string;
}

export interface Transition {
  from: number;
  to: number;
  value: number;
  fraction?: string;
}

export interface ClosedClass {
  states: string[];
  stationary: number[];
  metrics: Record<string, Value>;
}

export interface Chain {
  scenario: Record<string, ScenarioValue>;
  labels: string[];
  merged_mirrors?: boolean;
  transitions: Transition[];
  classes: ClosedClass[];
}

export interface MarkedQuestion {
  question: string;
  given: string;
  mark: "right" | "wrong" | "unreadable" | "missing";
  remark: string;
}

/** A point that was refused has only its `row`, with the reason. */
export interface Sweep<Result = unknown> {
  results: (Partial<Result> & { row: { reason?: string | null } })[];
}

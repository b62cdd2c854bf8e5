// Work for the engine that follows a view's inputs, with its progress, its failure and its stop.

import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Engine } from "../engine/engine.ts";
import { EngineError } from "../engine/pool.ts";
import type { Failure } from "../engine/types.ts";

/** Work that ends sooner shows no progress, and its last value stays meanwhile, without a flicker. */
const patienceMilliseconds = 300;

interface WorkState<Value> {
  stage: "idle" | "starting" | "running" | "done" | "failed" | "stopped";
  /** While the work is `starting`, this is the value for the inputs before. */
  value?: Value;
  failure?: Failure;
  progress?: string;
}

export interface Work<Value> extends WorkState<Value> {
  stop(): void;
  restart(): void;
}

export function failureOf(cause: unknown): Failure {
  if (cause instanceof EngineError) {
    return cause.failure;
  }
  const message = cause instanceof Error ? cause.message : String(cause);
  return { message, option: "", remedies: [] };
}

/** Runs `perform` anew whenever `inputs` differs as JSON. Null inputs ask for no work. */
export function useWork<Value>(
  inputs: unknown,
  perform: (engine: Engine) => Promise<Value>,
): Work<Value> {
  const [state, setState] = useState<WorkState<Value>>({ stage: "idle" });
  const [attempt, setAttempt] = useState(0);
  const controller = useRef<AbortController | undefined>(undefined);
  const key = JSON.stringify(inputs);

  useLayoutEffect(() => {
    if (inputs === null) {
      setState({ stage: "idle" });
      return undefined;
    }
    controller.current = new AbortController();
    const { signal } = controller.current;
    const update = (change: (now: WorkState<Value>) => WorkState<Value>): void => {
      if (!signal.aborted) {
        setState(change);
      }
    };
    update(({ value }) => ({ stage: "starting", value }));
    const timer = setTimeout(
      () => update(({ progress }) => ({ stage: "running", progress })),
      patienceMilliseconds,
    );
    perform(new Engine(signal, (progress) => update((now) => ({ ...now, progress }))))
      .finally(() => clearTimeout(timer))
      .then(
        (value) => update(() => ({ stage: "done", value })),
        (cause) => update(() => ({ stage: "failed", failure: failureOf(cause) })),
      );
    return () => controller.current?.abort();
  }, [key, attempt]);

  return {
    ...state,
    stop() {
      controller.current?.abort();
      setState({ stage: "stopped" });
    },
    restart: () => setAttempt(attempt + 1),
  };
}

/** The engine's messages are made to follow the command's name. Here each stands alone. */
export function asSentence(message: string): string {
  const ended = /[.?!]$/.test(message) ? message : `${message}.`;
  return ended.replace(
    /^[a-z]+(?=[ ,]|\.$)/,
    (word) => word.charAt(0).toUpperCase() + word.slice(1),
  );
}

export function Problem({ message, id }: { message: string; id?: string }): JSX.Element {
  return (
    <p class="problem" role="alert" id={id}>
      {asSentence(message)}
    </p>
  );
}

/** What stands in the place of a value that is not there. */
export function WorkStatus({ work }: { work: Work<unknown> }): JSX.Element | null {
  if (work.failure) {
    return <Problem message={work.failure.message} />;
  }
  if (work.stage !== "running" && work.stage !== "stopped") {
    return null;
  }
  const isRunning = work.stage === "running";
  return (
    <div class="status">
      <button type="button" onClick={isRunning ? work.stop : work.restart}>
        {isRunning ? "Stop" : "Start again"}
      </button>
      {isRunning && <progress aria-label="Working" />}
      <span>{isRunning ? (work.progress ?? "Working…") : "Stopped."}</span>
    </div>
  );
}

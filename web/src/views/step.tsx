import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Chain } from "../engine/results.ts";
import type { ViewProps } from "../link.ts";
import { Diagram } from "../step/diagram.tsx";
import { Slots } from "../step/slots.tsx";
import {
  afterRequest,
  classesReached,
  type Run,
  runFrom,
  type Stepped,
  stateOf,
  steppedSystem,
  wantedStart,
} from "../step/stepped.ts";
import { Matrix, MatrixRow, Visits } from "../step/tables.tsx";
import { classroomPair } from "../system/examples.ts";
import { blamedOption, SystemForm } from "../system/form.tsx";
import { SystemStatus, WithSystem } from "../system/frame.tsx";
import { type System, withoutMethod } from "../system/system.ts";
import { CommandLine, Notes, Scrolling } from "../ui/document.tsx";
import { Disclosure, SelectField } from "../ui/fields.tsx";
import { useWork } from "../ui/work.tsx";

/** In requests per second. */
const speeds = [1, 4, 20, 1000];
const mostDrawingsPerSecond = 20;

const smallSystems = {
  "One LRU cache": { system: "caches", popularity: "3,2,1" },
  [classroomPair.name]: classroomPair.fields,
  "Two FIFO caches": { system: "caches", caches: "2", policy: "fifo", start: "AB,AC" },
};

interface PlayerProps {
  stepped: Stepped;
  /** The state to start in. */
  start: number;
  onStart(label: string): void;
}

function usePlaying(
  stepped: Stepped,
  speed: number,
  setRun: (next: (run: Run) => Run) => void,
): void {
  useEffect(() => {
    if (speed === 0) {
      return undefined;
    }
    const drawings = Math.min(speed, mostDrawingsPerSecond);
    const advance = (run: Run): Run => {
      let next = run;
      for (let request = 0; request < speed / drawings; request++) {
        next = afterRequest(stepped, next);
      }
      return next;
    };
    const timer = setInterval(() => setRun(advance), 1000 / drawings);
    return () => clearInterval(timer);
  }, [stepped, speed]);
}

function statesText({ scenario, merged_mirrors }: Chain): string {
  const listsNewestFirst = [scenario.policy]
    .flat()
    .every((name) => name === "lru" || name === "fifo");
  const order = listsNewestFirst
    ? ", newest first."
    : ". The order, and any marks or brackets, show what else the policy remembers.";
  return order + (merged_mirrors ? " Swapping two identical caches gives the same state." : "");
}

function classesText({ chain }: Stepped, run: Run): string {
  if (chain.classes.length === 1) {
    return "Every start leads to the same closed class, which is shaded, so the long run does not depend on the start.";
  }
  const reached = classesReached(chain, run.start).length;
  const shaded = reached === 1 ? "the shaded one" : `one of the ${reached} that are shaded`;
  return `This chain has ${chain.classes.length} closed classes. From ${chain.labels[run.start]} it ends in ${shaded}. Click another state to start there.`;
}

function Player({ stepped, start, onStart }: PlayerProps): JSX.Element {
  const { chain, walk } = stepped;
  const [run, setRun] = useState(() => runFrom(stepped, start));
  const [isPlaying, setIsPlaying] = useState(false);
  const [speed, setSpeed] = useState(speeds[0] ?? 1);
  useEffect(() => setRun(runFrom(stepped, start)), [start]);
  usePlaying(stepped, isPlaying ? speed : 0, setRun);

  const current = stateOf(stepped, run.position);
  const ahead = classesReached(chain, current);
  const closed = ahead.length === 1 ? ahead[0] : undefined;
  const longRunMiss = closed?.metrics.user_miss?.value;
  const requested = new Set(run.position.outcomes.map(({ content }) => content));
  const restart = (label: string): void => {
    setRun(runFrom(stepped, chain.labels.indexOf(label)));
    onStart(label);
  };
  return (
    <>
      <div class="player">
        <div class="deck">
          <fieldset class="buttons">
            <legend>Send a request</legend>
            {[...requested].map((content) => (
              <button
                key={content}
                type="button"
                onClick={() => setRun(afterRequest(stepped, run, content))}
              >
                {walk.contents[content]}
              </button>
            ))}
            <button type="button" onClick={() => setRun(afterRequest(stepped, run))}>
              Random
            </button>
            <button type="button" class="primary" onClick={() => setIsPlaying(!isPlaying)}>
              {isPlaying ? "Pause" : "Play"}
            </button>
          </fieldset>
          <div aria-live={isPlaying ? "off" : "polite"}>
            <Slots walk={walk} run={run} />
          </div>
          <div class="row">
            <SelectField
              label="Speed"
              value={String(speed)}
              choices={speeds.map((choice) => [String(choice), `${choice} / s`])}
              onChange={(choice) => setSpeed(Number(choice))}
            />
            <SelectField
              label="Start"
              value={chain.labels[run.start] ?? ""}
              choices={chain.labels.map((label) => [label, label])}
              onChange={restart}
            />
            <button type="button" onClick={() => setRun(runFrom(stepped, run.start))}>
              Reset
            </button>
          </div>
        </div>
        <p class="remark terms">
          A <dfn>state</dfn> lists what each cache holds{statesText(chain)} A{" "}
          <dfn>closed class</dfn> is a set of states that the chain never leaves.{" "}
          {classesText(stepped, run)}
        </p>
        <figure>
          <Scrolling label="Diagram">
            <Diagram stepped={stepped} run={run} onStart={restart} />
          </Scrolling>
          <MatrixRow chain={chain} current={current} />
          <figcaption>
            The filled state is the current one. Each state that can follow is labelled with the
            requests that lead there, and with the probability.
          </figcaption>
        </figure>
        <section class="long-run">
          <h2>The long run</h2>
          <p>
            With random requests, each state's share of the visits (bar) nears its{" "}
            <dfn>stationary probability</dfn> (line).
          </p>
          <Visits chain={chain} run={run} current={current} closed={closed} />
          <p class="lesson">
            The user missed {run.misses.toLocaleString("en")} of {run.requests.toLocaleString("en")}{" "}
            requests
            {run.requests > 0 && `, or ${(run.misses / run.requests).toFixed(3)}`}.
            {typeof longRunMiss === "number" && ` The long-run share is ${longRunMiss.toFixed(3)}.`}
          </p>
        </section>
      </div>
      <section>
        <h2>The transition matrix</h2>
        <p>A row gives the probability of going from its state to each column's state.</p>
        <Matrix chain={chain} current={current} />
      </section>
      <CommandLine line={stepped.command} />
    </>
  );
}

function Body({ system }: { system: System }): JSX.Element {
  const options = withoutMethod(system.options);
  const work = useWork([system.kind, options], async (engine) => {
    if (system.kind !== "caches") {
      throw new Error("only parallel caches can be followed here; choose one of the examples");
    }
    // Another start keeps the player, with its speed.
    const key = JSON.stringify(options.filter(([name]) => name !== "start"));
    return { key, stepped: await steppedSystem(engine, options) };
  });
  const shown = work.value;
  const { from, start } = system.fields;
  const wanted = shown ? wantedStart(shown.stepped, from) : 0;
  // The option "start" can name only contents. It goes along to the other views.
  const startAt = (label: string): void =>
    system.change(/^[A-Z,]+$/.test(label) ? { start: label } : { start: "", from: label });
  return (
    <>
      <p class="lead">
        Each request moves the caches from one state to the next, with a probability that depends
        only on the state. That makes them a <dfn>Markov chain</dfn>.
      </p>
      <fieldset class="examples">
        <legend>Examples</legend>
        {Object.entries(smallSystems).map(([name, fields]) => (
          <button key={name} type="button" onClick={() => system.replace(fields)}>
            {name}
          </button>
        ))}
      </fieldset>
      <Disclosure
        class="system"
        opensIf={blamedOption(system, work.failure) !== ""}
        summary={
          <>
            {shown ? shown.stepped.description : "The system"} <u>Change it</u>
          </>
        }
      >
        <SystemForm
          system={system}
          scenario={shown?.stepped.chain.scenario}
          failure={work.failure}
        />
      </Disclosure>
      <SystemStatus system={system} work={work} />
      {wanted < 0 && work.stage === "done" && (from ?? start) && (
        <Notes
          notes={[
            `The start '${from ?? start}' is not one of these states, so the caches start in the first.`,
          ]}
        />
      )}
      {shown && (
        <Player
          key={shown.key}
          stepped={shown.stepped}
          start={Math.max(wanted, 0)}
          onStart={startAt}
        />
      )}
    </>
  );
}

export function Step(props: ViewProps): JSX.Element {
  return <WithSystem {...props} Body={Body} />;
}

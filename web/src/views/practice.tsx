import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { MarkedQuestion } from "../engine/results.ts";
import type { Block, Passage, Settings } from "../engine/types.ts";
import { changed, type Fields, type ViewProps } from "../link.ts";
import { Blocks, BlockView, CommandLine, Notes, Spans } from "../ui/document.tsx";
import { TextField } from "../ui/fields.tsx";
import { useWork, WorkStatus } from "../ui/work.tsx";

interface ExerciseList {
  exercises: { number: number; name: string; topic: string }[];
}

const markWords = {
  right: "✓ Right.",
  wrong: "✗ Not right.",
  unreadable: "? Not understood.",
  missing: "? Not understood. Write one number, such as 1/3 or 0.333.",
};

/** A sheet's answers by question. The tab keeps them, also over a reload, where it is allowed to. */
function useAnswers(sheet: Settings): [Fields, (answers: Fields) => void] {
  const key = `answers ${JSON.stringify(sheet)}`;
  const [answers, setAnswers] = useState((): Fields => {
    try {
      return JSON.parse(sessionStorage.getItem(key) ?? "{}");
    } catch {
      return {};
    }
  });
  const keep = (next: Fields): void => {
    setAnswers(next);
    try {
      sessionStorage.setItem(key, JSON.stringify(next));
    } catch {
      // A frame in a course's site may have no storage. The answers then last as long as the view.
    }
  };
  return [answers, keep];
}

function isQuestion(block: Block): block is Passage {
  return block.kind === "passage" && block.question !== "";
}

interface QuestionProps {
  passage: Passage;
  sheet: Settings;
  answer: string;
  onAnswer(answer: string): void;
}

function Question({ passage, sheet, answer, onAnswer }: QuestionProps): JSX.Element {
  const label = passage.question;
  const [checked, setChecked] = useState(answer.trim());
  const isAsked = checked !== "" && checked === answer.trim();
  const check = (event: Event): void => {
    event.preventDefault();
    setChecked(answer.trim());
  };
  const marking = useWork(isAsked ? [sheet, label, checked] : null, async (engine) => {
    const files = new Map([["answers.txt", new Blob([`${label} = ${checked}\n`])]]);
    const options: Settings = [...sheet, ["check", "answers.txt"]];
    const reply = await engine.run<{ questions: MarkedQuestion[] }>(
      { verb: "exercise", options },
      files,
    );
    return reply.result.questions.find(({ question }) => question === label);
  });
  const marked = marking.stage === "done" ? marking.value : undefined;
  return (
    <div class="question">
      <BlockView block={passage} />
      <form class="row" onSubmit={check}>
        <TextField label={`Answer to ${label}`} value={answer} onChange={onAnswer} isEager />
        <button type="submit">Check</button>
      </form>
      <WorkStatus work={marking} />
      <output>
        {marked && (
          <p class={`verdict ${marked.mark === "right" ? "good" : "bad"}`}>
            <strong>{markWords[marked.mark]}</strong> {marked.remark}
          </p>
        )}
      </output>
      <details>
        <summary>Hint</summary>
        <p>
          <Spans spans={passage.hint} />
        </p>
      </details>
    </div>
  );
}

function Solution({ sheet }: { sheet: Settings }): JSX.Element {
  const [isOpen, setIsOpen] = useState(false);
  const options: Settings = [...sheet, ["solution", "true"]];
  const work = useWork(isOpen ? options : null, (engine) =>
    engine.run({ verb: "exercise", options }),
  );
  const blocks = work.value?.document.blocks ?? [];
  // The solution follows the last question and its own heading.
  const first = blocks.findLastIndex(isQuestion) + 2;
  return (
    <details class="solution" onToggle={(event) => setIsOpen(event.currentTarget.open)}>
      <summary>Worked solution</summary>
      <WorkStatus work={work} />
      <Blocks blocks={blocks.slice(first)} />
    </details>
  );
}

function Exercise({ sheet, blocks }: { sheet: Settings; blocks: Block[] }): JSX.Element {
  const [answers, setAnswers] = useAnswers(sheet);
  // Before its heading, a sheet says how to hand answers in, which is not done here.
  const start = blocks.findIndex(({ kind }) => kind === "heading");
  const heading = blocks[start];
  return (
    <article class="document">
      {heading?.kind === "heading" && <h2>{heading.text}</h2>}
      {blocks
        .slice(start + 1)
        .map((block, place) =>
          isQuestion(block) ? (
            <Question
              key={place}
              passage={block}
              sheet={sheet}
              answer={answers[block.question] ?? ""}
              onAnswer={(answer) => setAnswers(changed(answers, { [block.question]: answer }))}
            />
          ) : (
            <BlockView key={place} block={block} />
          ),
        )}
      <Solution sheet={sheet} />
    </article>
  );
}

export function Practice({ fields, setFields }: ViewProps): JSX.Element {
  const { exercise = "1", seed = "1" } = fields;
  const change = (changes: Fields): void =>
    setFields(changed({ ...fields, exercise, seed }, changes));
  const list = useWork("list", (engine) =>
    engine.run<ExerciseList>({ verb: "exercise", options: [["list", "true"]] }),
  );
  const sheet: Settings = [
    ["problems", exercise],
    ["seed", seed],
  ];
  const work = useWork(sheet, async (engine) => {
    if (!/^(\d+|[a-z][\w-]*)$/i.test(exercise)) {
      throw new Error(`this link names '${exercise}', but the page shows one exercise at a time`);
    }
    return { sheet, reply: await engine.run({ verb: "exercise", options: sheet }) };
  });
  const seedProblem = work.failure?.option === "seed" ? work.failure.message : undefined;
  return (
    <>
      <p class="lead">
        Each answer is marked at once. A fraction, such as 1/3, must be exact. A decimal must be
        right to three significant digits, so round only at the end. Another seed gives the same
        exercise with other numbers.
      </p>
      <div class="workbench list-first">
        <div class="controls">
          <fieldset class="menu">
            <legend>Exercise</legend>
            {list.value?.result.exercises.map(({ number, name, topic }) => (
              <button
                key={name}
                type="button"
                aria-pressed={exercise === String(number) || exercise === name}
                onClick={() => change({ exercise: String(number) })}
              >
                {number}. {topic}
              </button>
            ))}
          </fieldset>
          <TextField
            label="Seed"
            value={seed}
            problem={seedProblem}
            onChange={(text) => change({ seed: text })}
          />
          <button
            type="button"
            onClick={() => change({ seed: String(1 + Math.floor(Math.random() * 99_999)) })}
          >
            New numbers
          </button>
        </div>
        <div class="results">
          {seedProblem === undefined && <WorkStatus work={work} />}
          {work.value && (
            <>
              <Exercise
                key={JSON.stringify(work.value.sheet)}
                sheet={work.value.sheet}
                blocks={work.value.reply.document.blocks}
              />
              <Notes notes={work.value.reply.notes} />
              <CommandLine line={work.value.reply.command} />
            </>
          )}
        </div>
      </div>
    </>
  );
}

// Turns what is typed or pasted from the manual into the words of commands. The page has no shell.

import { split } from "shlex";

const programNames = ["cachechain", "build/cachechain", "scripts/run"];

/** A quoted part, or a character after a backslash. */
const quotedPart = /'[^']*'|"(?:\\.|[^"\\])*"|\\./g;

/** The lines of a text, with those that end in a backslash joined, and without comments. */
export function commandLines(text: string): string[] {
  return text
    .replaceAll(/\\\r?\n\s*/g, " ")
    .split("\n")
    .map((line) => {
      const bare = line.replaceAll(quotedPart, (part) => "x".repeat(part.length));
      const comment = bare.search(/(^|\s)#/);
      return (comment < 0 ? line : line.slice(0, comment)).trim().replace(/^\$\s+/, "");
    })
    .filter((line) => line !== "");
}

/** The words after the program's name, which may be left out. Throws if it needs a shell. */
export function wordsOf(line: string): string[] {
  const sign = /[|<>;&`$]/.exec(line.replaceAll(quotedPart, ""))?.[0];
  if (sign === ">") {
    throw new Error("the page has no shell, so it cannot redirect with >; use --output FILE");
  }
  if (sign !== undefined) {
    throw new Error(
      `the page has no shell to give ${sign} a meaning; in a value, put it in quotes`,
    );
  }
  let words: string[];
  try {
    words = split(line);
  } catch {
    throw new Error("a quote is not closed, or the line ends in a backslash");
  }
  return programNames.includes(words[0] ?? "") ? words.slice(1) : words;
}

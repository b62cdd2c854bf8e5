// The files that the user has brought, or that commands have written. They stay in this tab.

import { exampleFiles } from "./engine/embedded.ts";
import type { Files, Settings, WrittenFile } from "./engine/types.ts";
import { plotFile } from "./plots/plot-file.ts";

const ownFiles = new Map<string, Blob>();
let examples: Promise<Files> | undefined;

/** Gives their paths. Files of one name, from several folders, are told apart by a number. */
export function keepChosen(files: File[]): string[] {
  const paths: string[] = [];
  for (const file of files) {
    let path = file.name;
    for (let number = 2; paths.includes(path); number++) {
      path = `${number}-${file.name}`;
    }
    paths.push(path);
    ownFiles.set(path, file);
  }
  return paths;
}

export function dropFile(path: string): void {
  ownFiles.delete(path);
}

export function keptFiles(): Files {
  return ownFiles;
}

/** The user's files, and the manual's under docs/examples/. */
export async function allFiles(): Promise<Files> {
  examples ??= exampleFiles();
  // A file cannot share its name with the examples' folder.
  return ownFiles.has("docs") ? ownFiles : new Map([...(await examples), ...ownFiles]);
}

/** Only these are handed to the engine where an answer must follow a slider. */
export async function filesNamedIn(options: Settings): Promise<Files> {
  const isNamed = (path: string): boolean => options.some(([, value]) => value.includes(path));
  const files = isNamed("docs/examples/") ? await allFiles() : ownFiles;
  return new Map([...files].filter(([path]) => isNamed(path)));
}

export function keepWritten(written: WrittenFile[]): void {
  for (const { path, bytes, plot } of written) {
    ownFiles.set(path, plot ? plotFile(plot) : bytes);
  }
}

export function download(path: string, bytes: Blob): void {
  const anchor = document.createElement("a");
  anchor.href = URL.createObjectURL(bytes);
  anchor.download = path.replaceAll("/", "-");
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), 60_000);
}

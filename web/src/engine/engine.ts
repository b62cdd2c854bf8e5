import { allFiles, filesNamedIn } from "../files.ts";
import { type Finished, Pool } from "./pool.ts";
import type {
  CommandReply,
  Files,
  Forms,
  RunReply,
  RunRequest,
  Settings,
  Walk,
  WrittenFile,
} from "./types.ts";

const pool = new Pool();

/** The engine, for one piece of work. All its calls end when the signal aborts. */
export class Engine {
  constructor(
    private readonly signal?: AbortSignal,
    private readonly onProgress?: (line: string) => void,
  ) {}

  /** A verb on a scenario. `Result` is the shape of that verb's JSON. */
  async run<Result>(
    request: RunRequest,
    files?: Files,
  ): Promise<RunReply<Result> & { written: WrittenFile[] }> {
    const given = files ?? (await filesNamedIn(request.options));
    const { value, written } = await this.call({ call: "run", ...request }, given);
    return { ...(value as RunReply<Result>), written };
  }

  /** The words that follow "cachechain" on a command line. */
  async command(words: string[]): Promise<CommandReply & { written: WrittenFile[] }> {
    const { value, written } = await this.call({ call: "command", words }, await allFiles());
    return { ...(value as CommandReply), written };
  }

  async options(): Promise<Forms> {
    return (await this.call({ call: "options" })).value as Forms;
  }

  async walk(options: Settings): Promise<Walk> {
    return (await this.call({ call: "walk", options }, await filesNamedIn(options))).value as Walk;
  }

  private call(request: object, files: Files = new Map()): Promise<Finished> {
    return pool.perform({ request, files, signal: this.signal, onProgress: this.onProgress });
  }
}

/** Asked for once, and at once, so that the engine starts while the page is first drawn. */
export const optionForms = new Engine().options();

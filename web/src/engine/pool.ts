// A few workers, each with an engine. Work is stopped by ending its worker: a page that is opened
// from the disk may not share memory with a worker, so it cannot set a flag there.

import { compiledEngine } from "./embedded.ts";
import type { Failure, Files, FromWorker, ToWorker, WrittenFile } from "./types.ts";
import EngineWorker from "./worker.ts?worker&inline";

/** One for an answer, one for its curve, and one that is spare or ending unwanted work. */
const mostWorkers = 3;
/** Unwanted work gets this long to end by itself, which is cheaper than starting a new worker. */
const graceMilliseconds = 100;

export class EngineError extends Error {
  constructor(readonly failure: Failure) {
    super(failure.message);
  }
}

export interface Job {
  request: object;
  files: Files;
  signal?: AbortSignal;
  onProgress?: (line: string) => void;
}

export interface Finished {
  value: unknown;
  written: WrittenFile[];
}

function post(worker: Worker, message: ToWorker): void {
  worker.postMessage(message);
}

export class Pool {
  private readonly module = compiledEngine();
  /** The workers that are free. The last one was used last, and so is warmed up best. */
  private readonly idle: Worker[] = [];
  private readonly waiting: (() => void)[] = [];
  private count = 0;
  /** Until then a spare worker would only slow the first answer. */
  private hasAnswered = false;

  async perform(job: Job): Promise<Finished> {
    const worker = await this.take(job.signal);
    return new Promise((resolve, reject) => {
      let graceTimer: ReturnType<typeof setTimeout> | undefined;
      const abandon = (): void => {
        reject(job.signal?.reason);
        graceTimer = setTimeout(() => this.retire(worker), graceMilliseconds);
      };
      const stopListening = (): void => {
        clearTimeout(graceTimer);
        job.signal?.removeEventListener("abort", abandon);
      };
      worker.onerror = (event) => {
        stopListening();
        this.retire(worker);
        reject(new Error(`the engine could not run in this browser: ${event.message}`));
      };
      worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
        if ("progress" in data) {
          job.onProgress?.(data.progress);
          return;
        }
        stopListening();
        this.hasAnswered = true;
        if (data.isWorn) {
          this.retire(worker);
        } else {
          this.release(worker);
        }
        if ("failure" in data.reply) {
          reject(new EngineError(data.reply.failure));
        } else {
          resolve({ value: data.reply.value, written: data.written });
        }
      };
      job.signal?.addEventListener("abort", abandon);
      post(worker, { request: job.request, files: job.files });
    });
  }

  private async take(signal?: AbortSignal): Promise<Worker> {
    const module = await this.module;
    while (this.idle.length === 0 && this.count >= mostWorkers && !signal?.aborted) {
      await new Promise<void>((wake) => this.waiting.push(wake));
    }
    signal?.throwIfAborted();
    const worker = this.idle.pop() ?? this.started(module);
    // A spare one starts meanwhile, so that the next answer need not wait behind a long curve.
    if (this.idle.length === 0 && this.count < mostWorkers && this.hasAnswered) {
      this.release(this.started(module));
    }
    return worker;
  }

  private started(module: WebAssembly.Module): Worker {
    const worker = new EngineWorker();
    post(worker, { module });
    this.count++;
    return worker;
  }

  private release(worker: Worker): void {
    this.idle.push(worker);
    this.wakeAll();
  }

  private retire(worker: Worker): void {
    worker.onmessage = null;
    worker.terminate();
    this.count--;
    this.wakeAll();
  }

  private wakeAll(): void {
    for (const wake of this.waiting.splice(0)) {
      wake();
    }
  }
}

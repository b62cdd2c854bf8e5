// The engine's own thread. It gets the compiled module first, and then one request at a time.

import createEngine, { type EngineModule } from "virtual:engine";
import { emptyFolder, fillFolder, makeFolder } from "./folder.ts";
import { engineMemory, memoryLimit } from "./memory.ts";
import { libraryServices, type Service, textOf } from "./services.ts";
import type { Files, FromWorker, Plot, Reply, ToWorker } from "./types.ts";

/** WebAssembly never gives memory back, so a worker that has come to hold more is replaced. */
const mostBytesKept = 256 << 20;

const encoder = new TextEncoder();
let starting: Promise<EngineModule> | undefined;

function send(message: FromWorker): void {
  self.postMessage(message);
}

async function start(module: WebAssembly.Module): Promise<EngineModule> {
  const engine = await new Promise<EngineModule>((resolve, reject) => {
    createEngine({
      instantiateWasm(imports, done) {
        WebAssembly.instantiate(module, imports).then(done, reject);
      },
      stdin: () => null,
      wasmMemory: engineMemory(),
    }).then(resolve, reject);
  });
  makeFolder(engine.FS);
  return engine;
}

async function serve(engine: EngineModule, request: object, files: Files): Promise<FromWorker> {
  let reply = "";
  const plots = new Map<string, Plot>();
  const services: Record<string, Service> = {
    ...libraryServices(),
    request: () => JSON.stringify({ ...request, maxMemory: memoryLimit() }),
    reply(json) {
      reply = textOf(json);
      return "";
    },
    progress(line) {
      send({ progress: textOf(line) });
      return "";
    },
    plot(path, json) {
      plots.set(textOf(path), JSON.parse(textOf(json)));
      return "";
    },
  };
  engine.ask = (name, first, second) => {
    const answer = services[textOf(name)]?.(first, second);
    if (answer === undefined) {
      throw new Error(`the page has no service ${textOf(name)}`);
    }
    return typeof answer === "string" ? encoder.encode(answer) : answer;
  };
  await fillFolder(engine.FS, files);
  engine._serve();
  return {
    reply: JSON.parse(reply),
    written: emptyFolder(engine.FS).map((file) => ({ ...file, plot: plots.get(file.path) })),
    isWorn: engine.HEAPU8.length > mostBytesKept,
  };
}

function crashReply(cause: unknown): Reply {
  const message =
    cause instanceof DOMException
      ? `a file could not be read; if it has changed, choose it again (${cause.name})`
      : `the engine broke off, and has been restarted (${cause})`;
  return { failure: { message, option: "", remedies: [] } };
}

self.onmessage = async ({ data }: MessageEvent<ToWorker>) => {
  if ("module" in data) {
    starting = start(data.module);
    return;
  }
  try {
    if (!starting) {
      throw new Error("a request came before the engine");
    }
    send(await serve(await starting, data.request, data.files));
  } catch (cause) {
    send({ reply: crashReply(cause), written: [], isWorn: true });
  }
};

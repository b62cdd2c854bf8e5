import { packedEngine, packedExamples } from "virtual:embedded";
import type { Files } from "./types.ts";

function unpacked(base64: string): Promise<Blob> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) {
    bytes[at] = text.charCodeAt(at);
  }
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).blob();
}

export async function compiledEngine(): Promise<WebAssembly.Module> {
  return WebAssembly.compile(await (await unpacked(packedEngine)).arrayBuffer());
}

/** The manual's scenarios and logs, under docs/examples/. */
export async function exampleFiles(): Promise<Files> {
  const files = new Map<string, Blob>();
  for (const [path, packed] of Object.entries(packedExamples)) {
    files.set(path, await unpacked(packed));
  }
  return files;
}

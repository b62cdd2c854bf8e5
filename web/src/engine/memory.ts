// How much memory one engine may have. A tab that takes too much is ended by the browser.

const pageBytes = 65_536;
const initialBytes = 32 << 20;

/** A quarter of the device's, and at most 2 GB. A browser that does not tell is taken to have 4 GB. */
function mostBytes(): number {
  const gigabytes = (navigator as { deviceMemory?: number }).deviceMemory ?? 4;
  return Math.min(gigabytes / 4, 2) * 2 ** 30;
}

/** It cannot grow past the most. An allocation then fails, and the engine reports that. */
export function engineMemory(): WebAssembly.Memory {
  return new WebAssembly.Memory({
    initial: initialBytes / pageBytes,
    maximum: mostBytes() / pageBytes,
  });
}

/**
 * Work that needs more is refused before it starts. The engine checks each large part of the work
 * alone, and a simulation holds three arrays of the catalogue's length before its next check.
 */
export function memoryLimit(): number {
  return mostBytes() / 4;
}

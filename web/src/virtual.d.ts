// The modules that exist only while Vite builds the page, and what TypeScript does not know.

/** Only workers have it, so the DOM's types do not. */
declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

declare module "virtual:embedded" {
  export const packedEngine: string;
  export const packedExamples: Record<string, string>;
}

declare module "virtual:engine" {
  /** Fills a part of the buffer from this position of the file, and gives the number of bytes. */
  export type ReadOfBlob = (
    stream: { node: { contents: Blob } },
    buffer: Int8Array | Uint8Array,
    offset: number,
    length: number,
    position: number,
  ) => number;

  interface FileSystem {
    filesystems: { WORKERFS: { stream_ops: { read: ReadOfBlob } } };
    mkdirTree(path: string): void;
    chdir(path: string): void;
    chmod(path: string, mode: number): void;
    readdir(path: string): string[];
    readFile(path: string): Uint8Array<ArrayBuffer>;
    writeFile(path: string, bytes: Uint8Array, options: { canOwn: boolean }): void;
    symlink(target: string, path: string): void;
    unlink(path: string): void;
    rmdir(path: string): void;
    utime(path: string, accessed: number, modified: number): void;
    lstat(path: string): { mode: number; mtime: Date };
    isDir(mode: number): boolean;
    isFile(mode: number): boolean;
    mount(kind: unknown, options: { blobs: { name: string; data: Blob }[] }, path: string): void;
    unmount(path: string): void;
  }

  export interface EngineModule {
    FS: FileSystem;
    HEAPU8: Uint8Array;
    ask: (service: Uint8Array, first: Uint8Array, second: Uint8Array) => Uint8Array;
    _serve(): void;
  }

  export default function createEngine(settings: {
    instantiateWasm(imports: WebAssembly.Imports, done: (made: WebAssembly.Instance) => void): void;
    stdin(): null;
    wasmMemory: WebAssembly.Memory;
  }): Promise<EngineModule>;
}

// The modules that exist only while Vite builds the page.

declare module "virtual:embedded" {
  export const packedEngine: string;
  export const packedExamples: Record<string, string>;
}

declare module "virtual:engine" {
  interface FileSystem {
    filesystems: { WORKERFS: unknown };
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
  }): Promise<EngineModule>;
}

// The engine's working folder. It is filled before each call and emptied after it, since the page
// keeps the files: a worker may be ended at any moment.

import type { EngineModule } from "virtual:engine";
import type { Files, WrittenFile } from "./types.ts";

type FileSystem = EngineModule["FS"];

const folder = "/files";
const mounted = "/large";
/** A larger file is read piece by piece from the disk, and cannot be changed. */
const mostBytesCopied = 16 << 20;

/** A file that was written anywhere else would be lost with the worker, so that is refused. */
export function makeFolder(fs: FileSystem): void {
  fs.mkdirTree(folder);
  fs.mkdirTree(mounted);
  fs.chdir(folder);
  for (const other of ["/", "/tmp", "/home", "/home/web_user", "/dev"]) {
    fs.chmod(other, 0o555);
  }
}

export async function fillFolder(fs: FileSystem, files: Files): Promise<void> {
  const blobs: { name: string; data: Blob }[] = [];
  for (const [path, data] of files) {
    fs.mkdirTree([folder, ...path.split("/").slice(0, -1)].join("/"));
    if (data.size > mostBytesCopied) {
      const name = String(blobs.length);
      blobs.push({ name, data });
      fs.symlink(`${mounted}/${name}`, path);
    } else {
      fs.writeFile(path, new Uint8Array(await data.arrayBuffer()), { canOwn: true });
      // A file that still has this time afterwards was not written to.
      fs.utime(path, 0, 0);
    }
  }
  fs.mount(fs.filesystems.WORKERFS, { blobs }, mounted);
}

function takeFiles(fs: FileSystem, inside: string, written: WrittenFile[]): void {
  for (const name of fs.readdir(`./${inside}`).filter((entry) => !/^\.\.?$/.test(entry))) {
    const path = inside + name;
    const { mode, mtime } = fs.lstat(path);
    if (fs.isDir(mode)) {
      takeFiles(fs, `${path}/`, written);
      fs.rmdir(path);
      continue;
    }
    if (fs.isFile(mode) && mtime.getTime() > 0) {
      written.push({ path, bytes: new Blob([fs.readFile(path)]) });
    }
    fs.unlink(path);
  }
}

/** Gives the files that are new or changed. */
export function emptyFolder(fs: FileSystem): WrittenFile[] {
  const written: WrittenFile[] = [];
  takeFiles(fs, "", written);
  fs.unmount(mounted);
  return written;
}

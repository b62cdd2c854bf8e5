// The engine's working folder. It is filled before each call and emptied after it, since the page
// keeps the files: a worker may be ended at any moment.

import type { EngineModule, ReadOfBlob } from "virtual:engine";
import type { Files, WrittenFile } from "./types.ts";

type FileSystem = EngineModule["FS"];

const folder = "/files";
const temporaryFolder = `${folder}/.tmp`;
const mounted = "/large";
/** A larger file is read piece by piece from the disk, and cannot be changed. */
const mostBytesCopied = 16 << 20;

/** Each read of a file is a round trip to another process, so the engine's small ones share one. */
function readingAhead(): ReadOfBlob {
  const blockBytes = 32 << 20;
  let block: { of?: Blob; start: number; bytes: Uint8Array } = {
    start: 0,
    bytes: new Uint8Array(),
  };
  return ({ node: { contents } }, buffer, offset, length, position) => {
    if (position >= contents.size) {
      return 0;
    }
    const isHeld =
      block.of === contents &&
      position >= block.start &&
      position < block.start + block.bytes.length;
    if (!isHeld) {
      const read = new FileReaderSync().readAsArrayBuffer(
        contents.slice(position, position + blockBytes),
      );
      block = { of: contents, start: position, bytes: new Uint8Array(read) };
    }
    const piece = block.bytes.subarray(position - block.start, position - block.start + length);
    buffer.set(piece, offset);
    return piece.length;
  };
}

/** A file that was written elsewhere would be lost with the worker, so /tmp leads here too. */
export function makeFolder(fs: FileSystem): void {
  fs.mkdirTree(folder);
  fs.mkdirTree(mounted);
  fs.chdir(folder);
  fs.rmdir("/tmp");
  fs.symlink(temporaryFolder, "/tmp");
  for (const other of ["/", "/home", "/home/web_user", "/dev"]) {
    fs.chmod(other, 0o555);
  }
}

export async function fillFolder(fs: FileSystem, files: Files): Promise<void> {
  const blobs: { name: string; data: Blob }[] = [];
  fs.mkdirTree(temporaryFolder);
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
  fs.filesystems.WORKERFS.stream_ops.read = readingAhead();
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

// What the engine asks of the browser in place of the libraries that it uses on Linux. The callers
// are in each folder's src/libraries/browser/.

import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import * as pako from "pako";

/** The arguments lie in the engine's memory, and last only for the call. */
export type Service = (first: Uint8Array, second: Uint8Array) => Uint8Array | string;

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function textOf(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

/** JavaScript has no case folding, but a letter's upper case and then its lower case come close. */
function caseFolded(text: string): string {
  return Array.from(text, (letter) => letter.toUpperCase().toLowerCase())
    .join("")
    .normalize("NFC");
}

function withoutMarks(text: string): string {
  return text.normalize("NFKD").replaceAll(/\p{M}/gu, "").normalize("NFC");
}

function gzipServices(): Record<string, Service> {
  const streams: pako.ZStream[] = [];
  const streamAt = (place: string): pako.ZStream => {
    const stream = streams[Number(place)];
    if (!stream) {
      throw new Error(`the gzip stream ${place} was never opened`);
    }
    return stream;
  };
  return {
    gzipOpen() {
      // The largest window, and 16 more for gzip's header and sum.
      const windowBits = 15 + 16;
      const stream = new pako.ZStream();
      pako.zlibInflateInit2(stream, windowBits);
      return String(streams.push(stream) - 1);
    },
    gzipStep(settings, input) {
      const asked: { stream: string; room: number } = JSON.parse(textOf(settings));
      const stream = Object.assign(streamAt(asked.stream), {
        input,
        next_in: 0,
        avail_in: input.length,
        output: new Uint8Array(asked.room),
        next_out: 0,
        avail_out: asked.room,
      });
      const status = pako.zlibInflate(stream, pako.Z_NO_FLUSH);
      const endsFrame = status === pako.Z_STREAM_END;
      const isSound = endsFrame || status === pako.Z_OK || status === pako.Z_BUF_ERROR;
      const fault = isSound ? "" : stream.msg || "the gzip data is damaged";
      if (endsFrame) {
        pako.zlibInflateReset(stream);
      }
      return JSON.stringify({ taken: input.length - stream.avail_in, endsFrame, fault });
    },
    gzipOutput(place) {
      const stream = streamAt(textOf(place));
      return stream.output.subarray(0, stream.next_out);
    },
  };
}

/** For one call of the engine. */
export function libraryServices(): Record<string, Service> {
  return {
    isMark: (character) => String(/\p{M}/u.test(textOf(character))),
    composed: (text) => textOf(text).normalize("NFC"),
    caseFolded: (text) => caseFolded(textOf(text)),
    withoutMarks: (text) => withoutMarks(textOf(text)),
    hmacSha256: (key, message) => hmac(sha256, key, message),
    ...gzipServices(),
  };
}

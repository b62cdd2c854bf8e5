// Serves a stream from the package lru-cache. Ids stay text, as a number would lose 11 of their bits.
import { readFileSync } from "node:fs";
import { LRUCache } from "lru-cache";

const cache = new LRUCache({ max: Number(process.argv[2]) });
const serve = (id) => (cache.get(id) ? 1 : (cache.set(id, true), 0));
console.log(readFileSync(0, "utf8").trim().split("\n").map(serve).join("\n"));

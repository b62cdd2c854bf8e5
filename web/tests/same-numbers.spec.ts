// The page beside the command that was built from the same sources.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { addFile, address, inPage, native, nativeJson, root, test } from "./page.ts";

const pair = "--caches 2 --delivery 0.9";
const smallProxy =
  "vod --videos 2 --blocks 2 --capacity 2 --bandwidth 1 --arrivals bernoulli --gap 2";
const brief = "--requests 2000 --replications 4 --seed 7";
const policies =
  "lru fifo random static qlru:0.3 sampled-lru climb clock sieve lfu:2 slru 2q s3fifo arc".split(
    " ",
  );
/** Capacities and sizes that do not fit in 32 bits, which is all that a size_t has in a browser. */
const beyond32Bits = "--popularity 4,3,2,1 --sizes 1GB,3GB,5GB,4GB --capacity 8GB";

test.beforeEach(({ page }) => page.goto(`${address}#command`));

test("fractions are the command's, digit for digit", async ({ page }) => {
  for (const line of [
    ...policies.map((policy) => `solve --policy ${policy} --popularity 3,2,1 --fractions`),
    `solve ${pair} --popularity 5,3,2,1 --fractions`,
    `solve ${pair} --policy fifo --start all --fractions`,
    `solve ${beyond32Bits} --fractions`,
    "solve network --strategy lcd --popularity 4,2,1 --capacity 1 --fractions",
    `solve ${smallProxy} --popularity 2,1 --fractions`,
    `chain ${pair} --fractions --power 3`,
  ]) {
    const fractionsIn = (json: string) => json.match(/"\d+\/\d+"/g);
    const expected = fractionsIn(native(`${line} --format json`).output);
    expect(expected, line).not.toBeNull();
    expect(fractionsIn((await inPage(page, `${line} --format json`)).output), line).toEqual(
      expected,
    );
  }
});

test("other exact values agree within their bounds", async ({ page }) => {
  for (const line of [
    "solve --contents 1e5 --capacity 1e4 --popularity zipf:0.8",
    "solve --contents 1e5 --capacity 1e4 --popularity zipf:0.8 --policy fifo",
    `solve ${pair} --contents 100 --capacity 10 --popularity zipf:0.8`,
    `solve ${pair} --contents 6 --capacity 3 --popularity zipf:0.8 --policy fifo`,
    `solve ${pair} --mu 1`,
    `solve ${pair} --theta 1 --in-flight 1`,
    "solve --contents 50 --capacity inf --popularity zipf:1 --ttl 20",
    "solve --contents 50 --capacity 4294967298",
    "solve --contents 1000 --capacity 20 --caches 4 --routing hash --popularity zipf:0.9",
    `solve ${beyond32Bits} --policy sieve`,
    "solve network --popularity zipf:1 --strategy fix:0.5",
    `solve ${smallProxy}`,
  ]) {
    const expected = nativeJson(line);
    const got = JSON.parse((await inPage(page, `${line} --format json`)).output);
    expect(got.exact, line).toBe(true);
    expect(Object.keys(got.metrics)).toEqual(Object.keys(expected.metrics));
    for (const [name, { value, error }] of Object.entries<{ value: number; error: number }>(
      got.metrics,
    )) {
      const other = expected.metrics[name];
      expect(Math.abs(value - other.value), `${line}: ${name}`).toBeLessThanOrEqual(
        error + other.error,
      );
    }
  }
});

test("simulations and replays are the command's to the bit", async ({ page }) => {
  const catalogue = "--contents 50 --capacity 10 --popularity zipf:0.8";
  const network = `simulate network --topology tree:2,3 ${catalogue} ${brief}`;
  const proxy =
    "simulate vod --videos 20 --blocks 100 --capacity 300 --bandwidth 15 --rounds 200:699";
  for (const line of [
    ...policies.map((policy) => `simulate ${pair} ${catalogue} --policy ${policy} ${brief}`),
    ...policies.map((policy) => `simulate ${beyond32Bits} --policy ${policy} ${brief}`),
    `simulate ${pair} --seed 18446744073709551615`,
    `simulate ${pair} --mu 1 --theta 1 ${brief}`,
    `simulate ${catalogue} --engine eventsim --ttl 20 --invalidations 0.01 ${brief}`,
    `simulate ${catalogue} --caches 3 --routing hash --fetch-time 2 ${brief}`,
    `simulate network ${beyond32Bits} ${brief}`,
    `${network} --strategy probcache`,
    `${network} --strategy rankcache --timed`,
    ...["lru", "lfu-window", "carte-block", "ccvc"].map(
      (policy) => `${proxy} --policy ${policy} --jump-rate 0.01 --replications 2`,
    ),
    `sweep ${pair} --run simulate --vary policy=lru,fifo ${brief}`,
  ]) {
    const expected = native(`${line} --format json`);
    expect(expected.status, line).toBe(0);
    expect(await inPage(page, `${line} --format json`), line).toEqual(expected);
  }
  // A result names its trace by a full path, which is another here.
  const replay = `replay docs/examples/access.log.gz --policy ${policies.filter((policy) => policy !== "static")} --capacity 30,12GB --format csv`;
  expect((await inPage(page, replay)).output).toBe(native(replay).output);
});

// Its checks go up to a capacity of 27 GB, and the file holds their gaps to four decimals.
test("a fitted model's file is the command's", async ({ page }) => {
  const line = "fit docs/examples/access.log.gz --policy lru --output -";
  expect((await inPage(page, line)).output).toBe(native(line).output);
});

test("a verdict rests on the command's estimates", async ({ page }) => {
  for (const system of [pair, "network --contents 3 --capacity 1", smallProxy]) {
    const expected = nativeJson(`verify ${system}`);
    const got = JSON.parse((await inPage(page, `verify ${system} --format json`)).output);
    expect(got.verdict).toBe("pass");
    expect(got.estimates).toEqual(expected.estimates);
  }
});

test("a seed gives the command's sheet and solutions", async ({ page }) => {
  for (const seed of [1, 42]) {
    const line = `exercise 1-11 --seed ${seed} --solution --format markdown`;
    const expected = native(line);
    expect(expected.output).toContain("9c");
    expect(await inPage(page, line)).toEqual(expected);
  }
});

test("a secret gives the command's sheet, also for an id with accents", async ({ page }) => {
  const secret = "compatibility/26966a8/secret.txt";
  await addFile(page, "secret.txt", readFileSync(join(root, secret)));
  const line = "exercise 1,3,4 --student ZOË7 --solution --format markdown --secret";
  const expected = native(`${line} ${secret}`);
  expect(expected.status).toBe(0);
  expect((await inPage(page, `${line} secret.txt`)).output).toBe(expected.output);
});

/** In a console block "$ " starts a command, and the lines after it must appear in its output. */
function examplesIn(file: string): { line: string; shown: string[] }[] {
  const blocks = readFileSync(join(root, file), "utf8").matchAll(/^```console\n(.*?)^```/gms);
  return [...blocks]
    .flatMap(([, block]) =>
      block
        .replaceAll(/\\\n\s*/g, "")
        .split(/^\$ /m)
        .slice(1),
    )
    .map((example) => example.split("\n").map((line) => line.trim()))
    .map(([line, ...shown]) => ({ line, shown: shown.filter((one) => one !== "...") }));
}

for (const file of ["README.md", "docs/tutorial.md", "docs/replay.md", "docs/expiry.md"]) {
  test(`the commands of ${file} give what they show`, async ({ page }) => {
    const examples = examplesIn(file);
    expect(examples.length).toBeGreaterThanOrEqual(3);
    for (const { line, shown } of examples) {
      const { output, messages } = await inPage(page, line);
      for (const part of shown) {
        expect(output + messages, line).toContain(part);
      }
    }
  });
}

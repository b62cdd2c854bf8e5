import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect } from "@playwright/test";
import { addFile, address, answerOn, enter, inPage, native, nativeJson, test } from "./page.ts";

// The pair's user miss is 164003/545600 (docs/caches.md). Without loss it is one cache's, 1/3.
test("Explore opens on the classroom pair, and follows a slider moved by keyboard", async ({
  page,
}) => {
  await page.goto(address);
  await expect(answerOn(page)).toHaveText("0.300592");
  await expect(page.locator(".answer annotation")).toHaveText("= \\dfrac{164003}{545600}");
  await expect(
    page.getByRole("img", { name: /against delivery probability/ }).locator("svg"),
  ).toBeVisible();

  await page.getByRole("slider", { name: "Delivery probability" }).press("End");
  await expect(answerOn(page)).toHaveText("0.333333");
  await expect(page).toHaveURL(/#explore\?system=caches&caches=2&delivery=1&over=delivery$/);
  await page.reload();
  await expect(answerOn(page)).toHaveText("0.333333");
});

test("each example shows the number that its command gives, and a curve", async ({ page }) => {
  await page.goto(address);
  await expect(answerOn(page)).toBeVisible();
  const commands = new Set<string>();
  for (const button of await page.locator(".examples button").all()) {
    await button.click();
    await expect(button).toHaveAttribute("aria-pressed", "true");
    const command = page.getByRole("region", { name: "All metrics" }).locator(".command-line pre");
    await expect.poll(async () => commands.has(await command.innerText())).toBe(false);
    const line = await command.innerText();
    commands.add(line);
    const [first] = Object.values<{ value: number }>(nativeJson(line).metrics);
    await expect(answerOn(page)).toHaveText(first.value.toFixed(6));
    await expect(page.locator(".lesson")).toBeVisible();
    await expect(page.getByRole("alert")).toHaveCount(0);
  }
  expect(commands.size).toBe(6);
});

test("an approximation and a start that matters are said beside the number", async ({ page }) => {
  await page.goto(
    `${address}#explore?contents=1000&capacity=100&popularity=zipf:1&method=approximate`,
  );
  await expect(page.locator(".trust")).toContainText("Approximate.");
  await page.goto(`${address}#explore?caches=2&policy=fifo`);
  await expect(page.locator(".trust")).toContainText("Depends on the start.");
});

// From AB a request for C makes LRU evict B, and the row of CA has 1/2 for A, 1/3 for B and 1/6 for C.
test("Step moves the slots, the state and the matrix's row together", async ({ page }) => {
  await page.goto(`${address}#step?popularity=3,2,1`);
  await page.getByRole("button", { name: "C", exact: true }).click();
  await expect(page.locator(".cache li")).toHaveText(["C", "A"]);
  await expect(page.locator(".cache")).toContainText("miss, evicted B");
  await expect(page.locator(".state.current")).toHaveText("CA");
  const row = page
    .getByRole("region", { name: "Transition matrix" })
    .locator("[aria-current=true]");
  await expect(row.locator("th, td")).toHaveText(["CA", "·", ".5", "·", ".333", ".167", "·"]);
  await expect(page.locator(".move")).toHaveText(["A: 0.5", "B: 0.33", "↻ C: 0.17"]);
  // The stationary probability of CA is q_C q_A / (1 - q_C) = 1/10.
  await expect(page.locator(".visits [aria-current=true] .number")).toHaveText(["1.000", "0.100"]);
});

// One FIFO cache goes round AB, CA, BC or round AC, BA, CB, and never changes circle.
test("Step shades the closed class of the start, and plays and pauses within it", async ({
  page,
}) => {
  await page.goto(`${address}#step?policy=fifo`);
  await expect(page.locator(".state.ahead")).toHaveText(["AB", "BC", "CA"]);
  await page.locator(".state", { hasText: "CB" }).click();
  await expect(page.locator(".state.ahead")).toHaveText(["AC", "BA", "CB"]);
  await page.getByLabel("Speed").selectOption("1000");
  await page.getByRole("button", { name: "Play" }).click();
  await expect(page.locator(".request")).toContainText(/Request \d{3}|Request \d+,/);
  await page.getByRole("button", { name: "Pause" }).click();
  await expect(page.locator(".state.current")).toHaveClass(/ahead/);
  await expect(page.locator(".visits tr", { hasText: "AB" }).locator(".number")).toHaveText([
    "0.000",
    "0.000",
  ]);
});

// Two FIFO caches on different circles miss 2/9 of the requests, and on one circle 1/3.
test("a start goes along between Explore and Step, and Back undoes an example", async ({
  page,
}) => {
  await page.goto(`${address}#explore?caches=2&policy=fifo&start=AC,AB`);
  await expect(answerOn(page)).toHaveText("0.222222");
  await page.getByRole("link", { name: "Step" }).click();
  await expect(page.locator(".state.current")).toHaveText("AB,AC");
  await page.getByRole("combobox", { name: "Start" }).selectOption("AB,AB");
  await expect(page.locator(".lesson")).toContainText("The long-run share is 0.333");
  await page.getByRole("link", { name: "Explore" }).click();
  await expect(answerOn(page)).toHaveText("0.333333");
  await page.getByRole("button", { name: "Two lossy caches" }).click();
  await expect(answerOn(page)).toHaveText("0.300592");
  await page.goBack();
  await expect(answerOn(page)).toHaveText("0.333333");
});

test("a curve over an option that is off turns it on, and all starts give no single number", async ({
  page,
}) => {
  await page.goto(address);
  await page.getByRole("combobox", { name: "over" }).selectOption("timeout-rate");
  await expect(page.getByRole("img", { name: /response time against timeout/ })).toBeVisible();
  await page.goto(`${address}#explore?caches=2&policy=fifo&start=all`);
  await expect(page.getByRole("region", { name: "All metrics" })).toContainText("2/9");
  await expect(answerOn(page)).toHaveCount(0);
});

test("Check counts the command's intervals that miss, and gives its verdict", async ({ page }) => {
  await page.goto(`${address}#check`);
  const part = page.getByRole("region", { name: "A hundred intervals" });
  const { results } = nativeJson(await part.locator("pre").innerText());
  const exact = 164003 / 545600;
  const missing = results.filter(
    ({ metrics }) => metrics.user_miss.low > exact || metrics.user_miss.high < exact,
  );
  expect(results).toHaveLength(100);
  await expect(part.locator("output")).toHaveText(String(missing.length));
  await expect(page.getByRole("region", { name: "Closing in" }).locator("svg")).toBeVisible();
  await expect(page.locator(".verdict")).toContainText(
    `PASS ${nativeJson("verify --caches 2 --delivery 0.9").reason}`,
  );
});

test("Practice marks an answer, names a mistake, and has hints and a solution", async ({
  page,
}) => {
  const [, , last] = nativeJson("exercise 1 --seed 42 --solution").questions;
  await page.goto(`${address}#practice?exercise=matrix&seed=42`);
  const question = page.locator(".question").last();
  await enter(page, "Answer to 1c", "1/3");
  await expect(question).toContainText(
    "Not right. You probably took all states to be equally likely.",
  );
  await enter(page, "Answer to 1c", last.fraction);
  await expect(question).toContainText("✓ Right.");
  await page.reload();
  await expect(question).toContainText("✓ Right.");
  await question.getByText("Hint").click();
  await expect(question.getByText("A state misses when")).toBeVisible();

  await expect(page.locator(".solution")).not.toContainText(last.fraction);
  await page.getByText("Worked solution").click();
  await expect(page.locator(".solution")).toContainText(last.fraction);
});

test("every exercise's formulas can be typeset", async ({ page }) => {
  for (let exercise = 1; exercise <= 11; exercise++) {
    await page.goto(`${address}#practice?exercise=${exercise}`);
    await expect(page.locator("article h2")).toContainText(`${exercise}. `);
    await page.getByText("Worked solution").click();
    await expect(page.locator(".solution table").first()).toBeVisible();
    await expect(page.locator(".katex-error")).toHaveCount(0);
  }
});

// A loop over 4 ids always misses LRU's 3 places, and with 4 places misses only its first round.
test("Trace replays a packed file, and its fitted model serves Command", async ({ page }) => {
  const loop = "a\nb\nc\nd\n".repeat(500);
  await page.goto(`${address}#trace?policy=lru&capacity=3,4`);
  await addFile(page, "loop.txt.gz", Buffer.concat([gzipSync(loop), gzipSync(loop)]));
  await page.getByText("The curves as a table").click();
  const rows = page.getByRole("region", { name: "Replay" }).locator("tbody tr");
  await expect(rows.locator("td:last-child")).toHaveText(["1.000000", "0.001000"]);

  const saving = page.waitForEvent("download");
  await page.getByRole("button", { name: "Save model.json" }).click();
  expect(JSON.parse(readFileSync(await (await saving).path(), "utf8")).version).toBe(1);
  await page.getByRole("link", { name: "Command" }).click();
  expect((await inPage(page, "solve --traffic model.json --capacity 4")).output).toContain(
    "user_miss",
  );
  const solved = await inPage(page, "solve --traffic model.json --capacity 4 --format json");
  await page.goto(`${address}#explore?traffic=model.json&capacity=4`);
  await expect(page.locator(".trust")).toContainText(JSON.parse(solved.output).trace_gap);
});

// By its column a, the trace asks for one id only. By b, every request is for a new one.
test("each of Trace's fields is an option of replay, and takes effect", async ({ page }) => {
  await page.goto(`${address}#trace?policy=lru&capacity=1&id-column=a`);
  await addFile(page, "two.csv", "a,b\nx,1\nx,2\nx,3\nx,4\n");
  await expect(page.getByRole("textbox")).toHaveCount(6);
  for (const box of await page.getByRole("textbox").all()) {
    await expect(box).toHaveAccessibleDescription(/\w/);
  }
  const missRatio = page.locator("[aria-label=Replay] tbody td:last-child");
  await expect(missRatio).toHaveText("0.250000");
  await enter(page, "Column of the ids", "b");
  await expect(missRatio).toHaveText("1.000000");
});

test("two files of one name are both replayed", async ({ page }) => {
  await page.goto(`${address}#trace?policy=lru&capacity=1`);
  const logs = ["a\na\na\n", "b\n"].map((text) => ({
    name: "log.txt",
    mimeType: "text/plain",
    buffer: Buffer.from(text),
  }));
  await page.locator("input[type=file]").setInputFiles(logs);
  await expect(page.locator("[aria-label=Replay] tbody td:last-child")).toHaveText("0.500000");
});

test("a trace too large to copy is read from the disk", async ({ page }) => {
  await page.goto(`${address}#command`);
  await addFile(page, "long.txt", `${"x".repeat(99)}\n${"y".repeat(99)}\n`.repeat(200_000));
  const ran = await inPage(page, "replay long.txt --capacity 2 --format json");
  expect(JSON.parse(ran.output).results[0].counts).toEqual({
    requests: 400_000,
    hits: 399_998,
    misses: 2,
  });
});

test("Command keeps the files that it writes, and draws a plot as an SVG file", async ({
  page,
}) => {
  await page.goto(`${address}#command`);
  const line = "solve --caches 2 --vary delivery=0.5:1:0.25";
  await inPage(page, `$ cachechain ${line} \\\n  --output saved.json --plot miss.svg  # a comment`);
  await expect(page.locator(".run .plot svg")).toBeVisible();
  const saving = page.waitForEvent("download");
  await page.getByRole("listitem").filter({ hasText: "miss.svg" }).getByText("Save").click();
  expect(readFileSync(await (await saving).path(), "utf8")).toMatch(/^<svg.*delivery probability/s);

  await inPage(page, "simulate --requests 100 --output one.json");
  expect((await inPage(page, "simulate one.json")).output).toBe(
    native("simulate --requests 100").output,
  );
});

// These must open in every later release. Add to them, and never change them.
// LRU with weights 3, 2, 1 misses 2 q_A q_B q_C Σ 1 / (1 - q_X) = 47/180 of the requests. The other
// numbers are those of the README and docs/replay.md.
test("links of format 1 open what they did", async ({ page }) => {
  for (const [link, place, text] of [
    [
      "#explore?system=caches&popularity=3,2,1&metric=user_hit&title=Week+1",
      ".answer .decimal",
      "0.738889",
    ],
    [
      "#explore?system=network&popularity=zipf:1&strategy=lcd&over=capacity&values=1:2&compare=strategy%3Dlce,lcd",
      ".answer .decimal",
      "0.732065",
    ],
    ["#step?system=caches&caches=2&policy=fifo&from=AB,AC", ".state.current", "AB,AC"],
    ["#check?system=caches&seed=5", "[aria-label=Verdict] pre", "cachechain verify --seed 5"],
    ["#practice?exercise=3&seed=42", ".command-line pre", "cachechain exercise 3 --seed 42"],
    ["#trace?sample=true&policy=lru&capacity=1GB", "[aria-label=Replay] tbody", "0.399572"],
  ]) {
    await page.goto(address + link);
    await expect(page.locator(place), link).toContainText(text);
  }
  await page.goto(`${address}#command?line=cachechain+solve`);
  await expect(page.getByRole("textbox", { name: "Command" })).toHaveValue("cachechain solve");
  await expect(page.locator(".run")).toHaveCount(0);
});

test("no view is wider than a phone", async ({ page }) => {
  await page.setViewportSize({ width: 340, height: 700 });
  for (const [link, last] of [
    ["#explore", ".plot svg"],
    ["#step", ".diagram"],
    ["#check", ".verdict"],
    ["#practice?exercise=8", ".question"],
    ["#trace?sample=true", "[aria-label='Fitted model'] table"],
    ["#command", ".commands"],
  ]) {
    await page.goto(address + link);
    await expect(page.locator(last).first()).toBeVisible();
    expect(await page.evaluate(() => document.documentElement.scrollWidth), link).toBe(340);
  }
});

// Bad input, limits, stopping, and users' text. page.ts also checks every test for network requests.

import { readFileSync, statSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect } from "@playwright/test";
import { addFile, address, answerOn, enter, inPage, pageFile, test } from "./page.ts";

const markup = "<img src=x onerror=window.broken=1><b id=injected>";

test("the page is one small file that asks for nothing else, and works offline", async ({
  page,
  context,
}) => {
  expect(statSync(pageFile).size).toBeLessThanOrEqual(10_000_000);
  const requests: string[] = [];
  context.on("request", (request) => requests.push(request.url()));
  await context.setOffline(true);
  await page.goto(address);
  for (const [view, last] of [
    ["Explore", ".plot svg"],
    ["Step", ".diagram"],
    ["Check", ".verdict"],
    ["Practice", ".katex"],
    ["Trace", ".file-drop"],
    ["Command", ".commands"],
  ]) {
    await page.getByRole("link", { name: view }).click();
    await expect(page.locator(last).first()).toBeVisible();
  }
  expect(requests.filter((url) => !/^(blob|data):/.test(url))).toEqual([address]);
  const policy = page.locator("meta[http-equiv=Content-Security-Policy]");
  await expect(policy).toHaveAttribute(
    "content",
    /^default-src 'none';(?!.*(connect-src|http|\*))/,
  );
});

test("markup in a link, a title or a file's ids stays text", async ({ page }) => {
  const staysText = async (place: string) => {
    await expect(page.locator(place).first()).toContainText("<img src=x");
    await expect(page.locator("#page img, #injected")).toHaveCount(0);
  };
  const text = encodeURIComponent(markup);
  for (const [link, place] of [
    [`#explore?title=${text}`, "h1"],
    [`#explore?policy=${text}`, ".problem"],
    [`#explore?system=${text}`, ".problem"],
    [`#explore?${text}=1`, ".problem"],
    [`#explore?values=${text}`, ".problem"],
    [`#practice?exercise=${text}`, ".problem"],
    [`#practice?seed=${text}`, ".problem"],
  ]) {
    await page.goto(address + link);
    await staysText(place);
  }

  await page.goto(`${address}#trace?separator=none`);
  await addFile(page, `${markup}.txt`, `${markup}\nother\n`.repeat(10));
  await staysText(".note");
  await staysText(".results h2");

  await page.goto(`${address}#command`);
  await staysText(".files");
  await inPage(page, `solve --vary capacity=1,2 --plot p.svg --title '${markup}'`);
  await staysText("figcaption");
  const saving = page.waitForEvent("download");
  await page.getByRole("listitem").filter({ hasText: "p.svg" }).getByText("Save").click();
  expect(readFileSync(await (await saving).path(), "utf8")).toContain("&lt;img src=x");
  expect(await page.evaluate(() => "broken" in window)).toBe(false);
});

test("a wrong value is explained beside its control, and no number is left standing", async ({
  page,
}) => {
  await page.goto(address);
  for (const [label, wrong, reason, right] of [
    ["Delivery probability", "1.5", /is not a probability/, "0.9"],
    ["Capacity", "two", /'two'/, "2"],
    ["Caches", "0", /'0'/, "2"],
  ] as const) {
    await enter(page, label, wrong);
    const box = page.getByRole("textbox", { name: label, exact: true });
    await expect(box).toHaveAccessibleDescription(reason);
    await expect(box).toHaveAttribute("aria-invalid", "true");
    await expect(answerOn(page)).toHaveCount(0);
    await enter(page, label, right);
    await expect(answerOn(page)).toHaveText("0.300592");
  }
});

test("a wrong value in a link opens the part of the form that has it", async ({ page }) => {
  for (const view of ["explore", "step", "check"]) {
    await page.goto(`${address}#${view}?ttl=soon`);
    await expect(page.getByRole("alert")).toBeVisible();
    await expect(
      page.getByRole("textbox", { name: "ttl", exact: true }),
    ).toHaveAccessibleDescription(/'soon'/);
  }
});

test("a system that is too large is refused, and its remedy can be taken", async ({ page }) => {
  await page.goto(
    `${address}#explore?caches=2&policy=fifo&delivery=0.9&contents=3000&capacity=200&popularity=zipf:1`,
  );
  await expect(page.getByRole("alert")).toContainText("states");
  await expect(page.getByRole("link", { name: "Simulate it instead" })).toHaveAttribute(
    "href",
    /simulate.*capacity%3D200/,
  );
  await page.getByRole("button", { name: "Set method to approximate" }).click();
  await expect(page.locator(".trust")).toContainText("Approximate.");

  await page.goto(`${address}#command`);
  const tooLarge = "simulate --contents 1e8 --capacity 5e7 --popularity zipf:1";
  expect((await inPage(page, tooLarge)).messages).toContain("over the memory limit");
  // A limit that is raised past what the browser has must not bring the tab down.
  const beyond = await inPage(
    page,
    "simulate --contents 2e6 --capacity 2e6 --caches 500 --max-memory 100GB --warmup 0",
  );
  expect(beyond.messages).toContain("out of memory");
  expect((await inPage(page, "solve")).output).toContain("1/3");
});

test("work that would take days can be stopped, again and again, and the page goes on", async ({
  page,
}) => {
  await page.goto(`${address}#command`);
  await inPage(page, "solve --capacity 1 --output kept.json");
  // More often than the page has workers, so that none can have been left running.
  for (let round = 0; round < 4; round++) {
    await page
      .getByRole("textbox", { name: "Command" })
      .fill("simulate --requests 1e10 --replications 100");
    await page.getByRole("button", { name: "Run", exact: true }).click();
    await expect(page.locator(".status")).toContainText("%");
    await page.getByRole("button", { name: "Stop" }).click();
    await expect(page.locator(".status")).toContainText("Stopped.");
  }
  expect((await inPage(page, "solve kept.json")).output).toContain("2/3");
  await expect.poll(() => page.workers().length).toBeLessThanOrEqual(2);
});

test("a damaged file, and what the page lacks, are refused by name", async ({ page }) => {
  await page.goto(`${address}#command`);
  const packed = gzipSync("a\nb\n".repeat(100));
  const wrongSum = Buffer.from(packed);
  wrongSum[packed.length - 6] ^= 1;
  for (const [bytes, reason] of [
    [packed.subarray(0, -3), "is truncated"],
    [wrongSum, "incorrect data check"],
    [Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, 0]), "packed with zstd"],
  ] as const) {
    await addFile(page, "trace", bytes);
    const ran = await inPage(page, "replay trace --capacity 1");
    expect(ran.status).toBe(2);
    expect(ran.messages).toContain(reason);
  }
  expect((await inPage(page, "solve --output ../lost.json")).messages).toContain(
    "Permission denied",
  );
  for (const [line, reason] of [
    ["audit --policy lru -- ./mine", "runs your program"],
    ["solve | head", "no shell"],
    ["solve --title 'open", "quote is not closed"],
  ]) {
    await page.getByRole("textbox", { name: "Command" }).fill(line);
    await page.getByRole("textbox", { name: "Command" }).press("Enter");
    await expect(page.getByRole("alert")).toContainText(reason);
  }
});

// What the tests share: the built page, the command to set it beside, and ways to use both.

import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { test as base, expect, type Page } from "@playwright/test";
import { split } from "shlex";

export const root = resolve(import.meta.dirname, "../..");
export const pageFile = resolve(root, "build-web/cachechain.html");
export const address = pathToFileURL(pageFile).href;

/** Every test also fails on an uncaught error, and on any request for more than the file itself. */
export const test = base.extend({
  page: async ({ page, context }, use) => {
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    context.on("request", (request) => {
      if (!/^(blob|data):/.test(request.url()) && request.url().split("#")[0] !== address) {
        faults.push(`a request for ${request.url()}`);
      }
    });
    // A request that the content security policy stops is reported only on the console.
    page.on("console", (message) => {
      if (message.type() === "error") {
        faults.push(message.text());
      }
    });
    await use(page);
    expect(faults).toEqual([]);
  },
});

export interface Ran {
  status: number;
  output: string;
  messages: string;
}

export function native(line: string): Ran {
  const words = split(line.replace(/^cachechain /, ""));
  const ran = spawnSync(resolve(root, "build/cachechain"), words, { cwd: root, encoding: "utf8" });
  return { status: ran.status ?? -1, output: ran.stdout, messages: ran.stderr };
}

export function nativeJson(line: string) {
  return JSON.parse(native(`${line} --format json`).output);
}

/** Types a line into the view Command, which must be open, and reads what comes. */
export async function inPage(page: Page, line: string): Promise<Ran> {
  await page.locator(".run").evaluateAll((runs) => {
    for (const earlier of runs) {
      earlier.setAttribute("data-earlier", "");
    }
  });
  await page.getByRole("textbox", { name: "Command" }).fill(line);
  await page.getByRole("button", { name: "Run", exact: true }).click();
  const run = page.locator(".run:not([data-earlier])");
  const ending = await run.locator(".remark").textContent();
  const textOf = async (part: string) => (await run.locator(part).allTextContents()).join("");
  return {
    status: Number(/Exit status (\d)/.exec(ending ?? "")?.[1]),
    output: await textOf(".output"),
    messages: await textOf(".messages"),
  };
}

export async function enter(page: Page, label: string, value: string): Promise<void> {
  const box = page.getByRole("textbox", { name: label, exact: true });
  await box.fill(value);
  await box.press("Enter");
}

export async function addFile(page: Page, name: string, bytes: string | Buffer): Promise<void> {
  const file = { name, mimeType: "application/octet-stream", buffer: Buffer.from(bytes) };
  await page.locator("input[type=file]").setInputFiles(file);
}

export function answerOn(page: Page) {
  return page.locator(".answer .decimal");
}

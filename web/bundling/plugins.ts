// What Vite needs beyond its own plugins to make the page one file.

import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import type { Plugin } from "vite";

const root = resolve(import.meta.dirname, "../..");
export const builtFolder = join(root, "build-web");

function packed(path: string): string {
  return gzipSync(readFileSync(path), { level: 9 }).toString("base64");
}

/** The manual's scenarios and logs, by the paths that its commands use. */
function packedExamples(): Record<string, string> {
  const paths = readdirSync(join(root, "docs/examples"))
    .filter((name) => /\.(toml|csv|gz)$/.test(name))
    .map((name) => `docs/examples/${name}`);
  return Object.fromEntries(paths.map((path) => [path, packed(join(root, path))]));
}

/** The module "virtual:embedded", whose files are in gzip and then in Base64. */
export function embeddedFiles(): Plugin {
  const id = "virtual:embedded";
  return {
    name: "embedded-files",
    resolveId: (wanted) => (wanted === id ? `\0${id}` : null),
    load(wanted) {
      if (wanted !== `\0${id}`) {
        return null;
      }
      const engine = packed(join(builtFolder, "engine/engine.wasm"));
      return `export const packedEngine = ${JSON.stringify(engine)};
        export const packedExamples = ${JSON.stringify(packedExamples())};`;
    },
  };
}

/** Emscripten names its .wasm file, which Vite would embed once more. The worker is handed it. */
export function withoutWasmAddress(): Plugin {
  return {
    name: "without-wasm-address",
    enforce: "pre",
    transform: (code, id) =>
      id.endsWith("engine/engine.js")
        ? code
            .replaceAll("import.meta.url", '"about:blank"')
            .replace(/new URL\(['"]engine\.wasm['"][^)]*\)\.href/, '""')
        : null,
  };
}

/** KaTeX lists each font in three formats, of which every browser takes the first. */
export function onlyWoff2(): Plugin {
  return {
    name: "only-woff2",
    enforce: "pre",
    transform: (code, id) =>
      id.endsWith("katex.min.css")
        ? code.replaceAll(/,\s*url\([^)]*\.(woff|ttf)\) format\("\w+"\)/g, "")
        : null,
  };
}

/** The licence files of the packages that the page may hold a part of. */
function packageLicences(): string[] {
  const lock: { packages: Record<string, { dev?: boolean; license?: string }> } = JSON.parse(
    readFileSync(join(root, "web/package-lock.json"), "utf8"),
  );
  return Object.entries(lock.packages)
    .filter(([path, entry]) => path !== "" && !entry.dev)
    .map(([path, entry]) => {
      const folder = join(root, "web", path);
      const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
      const terms = file ? readFileSync(join(folder, file), "utf8") : `Licence: ${entry.license}`;
      return `${path.split("node_modules/").at(-1)}\n\n${terms.trim()}`;
    });
}

/** Teachers pass the file on, so it carries the licences of all that is in it. */
export function licences(): Plugin {
  return {
    name: "licences",
    transformIndexHtml(html) {
      const own = readFileSync(join(root, "LICENSE"), "utf8");
      const compiled = readFileSync(join(root, "web/bundling/compiled-in.txt"), "utf8");
      const text = [`cachechain\n\n${own}`, compiled, ...packageLicences()].join("\n\n\n");
      const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
      return html.replace("<!-- licences -->", () => escaped);
    },
  };
}

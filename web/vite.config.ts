import { defineConfig } from "vite";
import { viteSingleFile } from "vite-plugin-singlefile";
import {
  builtFolder,
  embeddedFiles,
  licences,
  onlyWoff2,
  withoutWasmAddress,
} from "./bundling/plugins.ts";

export default defineConfig({
  plugins: [embeddedFiles(), onlyWoff2(), licences(), viteSingleFile()],
  worker: { plugins: () => [withoutWasmAddress()] },
  resolve: { alias: { "virtual:engine": `${builtFolder}/engine/engine.js` } },
  build: {
    outDir: builtFolder,
    emptyOutDir: false,
    modulePreload: false,
    rolldownOptions: { input: "cachechain.html" },
  },
});

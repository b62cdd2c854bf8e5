import { execSync } from "node:child_process";
import { defineConfig } from "@playwright/test";

const chromium =
  process.env.CHROMIUM ?? execSync("command -v chromium || command -v chromium-browser").toString();

export default defineConfig({
  testDir: "tests",
  outputDir: "../build-web/test-results",
  reporter: "dot",
  fullyParallel: true,
  forbidOnly: true,
  workers: 2,
  // These only end a test that hangs. Speed is measured in bench/.
  timeout: 600_000,
  expect: { timeout: 120_000 },
  use: {
    launchOptions: {
      executablePath: chromium.trim(),
      args: ["--disable-background-networking", "--disable-component-update", "--disable-quic"],
    },
  },
});

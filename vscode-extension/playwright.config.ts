import { defineConfig } from "@playwright/test";

// Every wait is for something to appear. The limits only end a run that would never finish.
export const patience = Number(process.env.PATIENCE_SECONDS ?? 180) * 1000;

export default defineConfig({
  testDir: "test",
  outputDir: ".editor/results",
  workers: 1,
  timeout: 900_000,
  expect: { timeout: patience, toPass: { timeout: patience } },
  reporter: "list",
  forbidOnly: true,
});

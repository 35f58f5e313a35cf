import { defineConfig } from '@playwright/test';
import { CHROMIUM_FLAGS, findChromium } from './scripts/browsers.js';

// With no locale, Chromium cannot name a download in anything but ASCII.
process.env.LANG ??= 'C.UTF-8';

/** The command line, the checks in Chromium, and a few journeys through the page. */
const QUICK = /cli\.spec|checks\.spec\.ts chromium|@quick/;
const SOAK = /@soak/;

export default defineConfig({
  testDir: 'e2e',
  testMatch: '**/*.spec.ts',
  timeout: 120_000,
  // Most of a live test is waiting for audio, so there are more workers than a small machine has cores.
  workers: 3,
  expect: { timeout: 15_000 },
  fullyParallel: true,
  forbidOnly: Boolean(process.env.CI),
  // Each test is in one of these.
  projects: [
    { name: 'quick', grep: QUICK, grepInvert: SOAK },
    { name: 'rest', grepInvert: [QUICK, SOAK] },
    { name: 'soak', grep: SOAK },
  ],
  reporter: 'list',
  use: { launchOptions: { executablePath: findChromium(), args: CHROMIUM_FLAGS } },
});

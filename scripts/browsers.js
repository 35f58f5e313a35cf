// Finds the browsers that the tests and the benchmark drive.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from '@playwright/test';
import { toolPath } from './run.js';

/** Keeps Chromium off the network, and lets a page start audio by itself and collect its garbage. */
export const CHROMIUM_FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
  '--js-flags=--expose-gc',
  '--autoplay-policy=no-user-gesture-required',
];

/** The first of these programs that is on PATH. */
export function onPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const ending = process.platform === 'win32' ? '.exe' : '';
  return names.flatMap((name) => folders.map((folder) => join(folder, name + ending))).find(existsSync);
}

export function findChromium() {
  const downloaded = chromium.executablePath();
  return (
    process.env.CHROMIUM_PATH ||
    onPath('chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable') ||
    (existsSync(downloaded) ? downloaded : undefined)
  );
}

export function findFirefox() {
  return process.env.FIREFOX_PATH || onPath('firefox-esr', 'firefox');
}

/** WebKitGTK's driver needs a display, which Xvfb gives it. */
export function findWebKit() {
  return onPath('Xvfb') && onPath('WebKitWebDriver');
}

/** Finds Chromium, or tries Playwright's download and then the system's packages. Ends the process if all fail. */
export function ensureChromium() {
  if (!findChromium()) {
    console.error('Downloading Chromium with Playwright.');
    spawnSync(process.execPath, [toolPath('@playwright/test', 'playwright'), 'install', '--no-shell', 'chromium'], {
      stdio: 'ignore',
      timeout: 300_000,
    });
  }
  if (!starts(findChromium()) && !process.env.CHROMIUM_PATH && process.getuid?.() === 0 && onPath('apt-get')) {
    console.error("Installing the system's Chromium package.");
    const options = { stdio: 'ignore', env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } };
    spawnSync('apt-get', ['update'], options);
    spawnSync('apt-get', ['install', '--yes', '--no-install-recommends', 'chromium'], options);
  }
  if (starts(findChromium())) return;
  console.error(
    'No Chromium starts here: install it (on Debian, "sudo apt-get install chromium"), or set CHROMIUM_PATH to Chrome or Chromium.',
  );
  process.exit(1);
}

/** A download may lack the system's libraries. On Windows, asking for the version would open a window. */
function starts(path) {
  if (!path || !existsSync(path)) return false;
  return process.platform === 'win32' || spawnSync(path, ['--version'], { stdio: 'ignore' }).status === 0;
}

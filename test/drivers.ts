// Opens a page in Chromium, Firefox or WebKit behind one small interface. Playwright drives only its own builds of
// the last two, so the system's are driven by Puppeteer and by plain WebDriver.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from '@playwright/test';
import puppeteer from 'puppeteer-core';
import { CHROMIUM_FLAGS, findChromium, findFirefox, findWebKit } from '../scripts/browsers.js';

export type BrowserName = 'chromium' | 'firefox' | 'webkit';

export interface Driver {
  version: string;
  goto(url: string): Promise<unknown>;
  /** Evaluates an expression in the page, and awaits it. */
  evaluate(expression: string): Promise<unknown>;
  close(): Promise<void>;
}

export const BROWSERS: Record<BrowserName, { installed: boolean; open(env?: NodeJS.ProcessEnv): Promise<Driver> }> = {
  chromium: { installed: Boolean(findChromium()), open: openChromium },
  firefox: { installed: Boolean(findFirefox()), open: openFirefox },
  webkit: { installed: Boolean(findWebKit()), open: openWebKit },
};

const PATIENCE_MILLISECONDS = 900_000;

/** Calls an export of a module in the page. Arguments and the result travel as JSON. */
export async function callInPage<Result>(
  driver: Driver,
  module: string,
  path: string[],
  ...args: unknown[]
): Promise<Result> {
  const target = path.map((key) => `[${JSON.stringify(key)}]`).join('');
  const answer = await driver.evaluate(`import(${JSON.stringify(module)})
    .then((module) => module${target}(...${JSON.stringify(args)}))
    .then((value) => JSON.stringify({ value }), (error) => JSON.stringify({ error: error + '\\n' + error?.stack }))`);
  const { value, error } = JSON.parse(answer as string);
  if (error) throw new Error(error);
  return value;
}

async function openChromium(env?: NodeJS.ProcessEnv): Promise<Driver> {
  // With a sound server, it plays to that and may hear its microphone.
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: [...CHROMIUM_FLAGS, ...(env ? ['--use-fake-ui-for-media-stream'] : [])],
    ...(env && { env, ignoreDefaultArgs: ['--mute-audio'] }),
  });
  const page = await browser.newPage();
  return {
    version: browser.version(),
    goto: (url) => page.goto(url),
    evaluate: (expression) => page.evaluate(expression),
    close: () => browser.close(),
  };
}

export async function openFirefox(env = process.env, preferences = {}): Promise<Driver> {
  const browser = await puppeteer.launch({
    browser: 'firefox',
    env,
    executablePath: findFirefox(),
    protocolTimeout: PATIENCE_MILLISECONDS,
    extraPrefsFirefox: {
      'privacy.reduceTimerPrecision': false,
      'media.autoplay.default': 0,
      'media.navigator.permission.disabled': true,
      'media.autoplay.block-webaudio': false,
      ...preferences,
    },
  });
  const page = await browser.newPage();
  return {
    version: (await browser.version()).replace(/^.*\//, ''),
    goto: (url) => page.goto(url),
    evaluate: (expression) => page.evaluate(expression),
    close: () => browser.close(),
  };
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

async function openWebKit(given = process.env): Promise<Driver> {
  // Xvfb picks a free display and prints its number.
  const screen = spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp'], { stdio: ['ignore', 'pipe', 'ignore'] });
  const [display] = await once(screen.stdout, 'data');
  const port = await freePort();
  const env = { ...given, DISPLAY: `:${String(display).trim()}` };
  const server = spawn('WebKitWebDriver', [`--port=${port}`], { stdio: 'ignore', env });
  const stop = (): void => {
    server.kill();
    screen.kill();
  };
  const send = async (method: string, path: string, body?: object) => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: body && JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebKit: ${value.error} ${value.message}`);
    return value;
  };
  try {
    for (let tries = 0; tries < 100 && !(await send('GET', '/status').catch(() => false)); tries++) await sleep(100);
    const timeouts = { script: PATIENCE_MILLISECONDS };
    const { sessionId, capabilities } = await send('POST', '/session', { capabilities: { alwaysMatch: { timeouts } } });
    const base = `/session/${sessionId}`;
    return {
      version: capabilities.browserVersion,
      async goto(url) {
        await send('POST', `${base}/url`, { url });
        // A live context starts only after a click.
        const actions = [
          { type: 'pointerMove', x: 5, y: 5 },
          { type: 'pointerDown', button: 0 },
          { type: 'pointerUp', button: 0 },
        ];
        await send('POST', `${base}/actions`, { actions: [{ type: 'pointer', id: 'mouse', actions }] });
      },
      evaluate: (expression) =>
        send('POST', `${base}/execute/async`, {
          script: `Promise.resolve(${expression}).then(arguments[0])`,
          args: [],
        }),
      close: () => send('DELETE', base).finally(stop),
    };
  } catch (error) {
    stop();
    throw error;
  }
}

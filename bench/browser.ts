import { corpusPath } from '../test/corpus.js';
import { BROWSERS, type BrowserName, callInPage, type Driver } from '../test/drivers.js';
import { servePageModules } from '../test/page-bundle.js';
import type { Server } from '../test/server.js';
import { startSoundServer } from '../test/sound-server.js';
import { builtCommit } from './commit.js';
import type { Settings } from './report.js';

export const TITLES: Record<BrowserName, string> = { chromium: 'Chromium', firefox: 'Firefox', webkit: 'WebKitGTK' };

/** These give a page its finest clock. */
const ISOLATED = { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' };

/** Calls an export of a module in bench/page/. */
export type Call = <Result>(name: string, ...args: unknown[]) => Promise<Result>;

function serveModule(module: string, against: string | undefined): Promise<Server> {
  return servePageModules(
    { [module]: `bench/page/${module}.ts` },
    { ...(against && { '/other/': builtCommit(against) }), '/corpus/': corpusPath('') },
    ISOLATED,
  );
}

/** Runs `job` with one page for all its calls, which plays to a sound server of its own. */
export async function withLiveBrowser<Result>(
  browser: BrowserName,
  module: string,
  { against }: Settings,
  job: (call: Call) => Promise<Result>,
): Promise<Result> {
  const [server, sound] = await Promise.all([serveModule(module, against), startSoundServer()]);
  let driver: Driver | undefined;
  try {
    const opened = await BROWSERS[browser].open(sound.env);
    driver = opened;
    await opened.goto(`${server.origin}/blank`);
    return await job((name, ...args) => callInPage(opened, `/page/${module}.js`, [name], ...args));
  } finally {
    await driver?.close();
    sound.close();
    server.close();
  }
}

/**
 * Runs `job` with one of the modules in bench/page/. Each call has a browser of its own, because WebKitGTK's process
 * grows with every render, even across pages, until it fails. `version` answers after the first call.
 */
export async function withBrowser<Result>(
  browser: BrowserName,
  module: string,
  { against }: Settings,
  job: (call: Call, version: () => string) => Promise<Result>,
): Promise<Result> {
  const server = await serveModule(module, against);
  let version = '';
  const call: Call = async (name, ...args) => {
    const driver = await BROWSERS[browser].open();
    try {
      version = driver.version;
      await driver.goto(`${server.origin}/blank`);
      return await callInPage(driver, `/page/${module}.js`, [name], ...args);
    } finally {
      await driver.close();
    }
  };
  try {
    return await job(call, () => version);
  } finally {
    server.close();
  }
}

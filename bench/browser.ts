import { corpusPath } from '../test/corpus.js';
import { BROWSERS, type BrowserName, callInPage } from '../test/drivers.js';
import { servePageModules } from '../test/page-bundle.js';
import { builtCommit } from './commit.js';
import type { Settings } from './report.js';

export const TITLES: Record<BrowserName, string> = { chromium: 'Chromium', firefox: 'Firefox', webkit: 'WebKitGTK' };

/** These give a page its finest clock. */
const ISOLATED = { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' };

/** Calls an export of a module in bench/page/. */
export type Call = <Result>(name: string, ...args: unknown[]) => Promise<Result>;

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
  const server = await servePageModules(
    { [module]: `bench/page/${module}.ts` },
    { ...(against && { '/other/': builtCommit(against) }), '/corpus/': corpusPath('') },
    ISOLATED,
  );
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

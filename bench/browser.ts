import { BROWSERS, type BrowserName, callInPage } from '../test/drivers.js';
import { servePageModules } from '../test/page-bundle.js';

/** Calls an export of a module in bench/page/, on a fresh page. */
export type Call = <Result>(name: string, ...args: unknown[]) => Promise<Result>;

/** Runs `job` with a browser that has one of the modules in bench/page/. */
export async function withBrowser<Result>(
  browser: BrowserName,
  module: string,
  job: (call: Call, version: string) => Promise<Result>,
): Promise<Result> {
  const server = await servePageModules({ [module]: `bench/page/${module}.ts` });
  const driver = await BROWSERS[browser].open();
  try {
    return await job(async (name, ...args) => {
      await driver.goto(`${server.origin}/blank`);
      return callInPage(driver, `/page/${module}.js`, [name], ...args);
    }, driver.version);
  } finally {
    await driver.close();
    server.close();
  }
}

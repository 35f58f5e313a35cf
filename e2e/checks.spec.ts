// Runs the checks in checks/ in each browser that is installed. Those that are not show as skipped.
import { test } from '@playwright/test';
import { BROWSERS, callInPage, type Driver } from '../test/drivers.js';
import { servePageModules } from '../test/page-bundle.js';
import type { Server } from '../test/server.js';
import { hasSoundServer, startSoundServer } from '../test/sound-server.js';
import * as binaural from './checks/binaural.js';
import * as changes from './checks/changes.js';
import * as chromium from './checks/chromium.js';
import * as compat from './checks/compat.js';
import * as defaults from './checks/defaults.js';
import * as latency from './checks/latency.js';
import * as microphone from './checks/microphone.js';
import * as node from './checks/node.js';
import * as sharing from './checks/sharing.js';
import * as timeline from './checks/timeline.js';
import * as tone from './checks/tone.js';

const MODULES = { node, sharing, changes, defaults, timeline, latency, compat, binaural, microphone, chromium, tone };
const EVERYWHERE = [
  ['node', 'checks'],
  ['sharing', 'checks'],
  ['defaults', 'checks'],
  ['changes', 'checks'],
  ['timeline', 'checks'],
  ['latency', 'checks'],
  ['compat', 'checks'],
  ['compat', 'liveChecks'],
  ['microphone', 'checks'],
  ['binaural', 'checks'],
];
const CHROMIUM_ONLY = [
  ['chromium', 'checks'],
  ['changes', 'chromiumChecks'],
  ['timeline', 'chromiumChecks'],
  ['latency', 'chromiumChecks'],
  ['compat', 'chromiumChecks'],
  ['tone', 'checks'],
  ['microphone', 'chromiumChecks'],
];

let server: Server;
test.beforeAll(async () => {
  server = await servePageModules(
    Object.fromEntries(Object.keys(MODULES).map((name) => [name, `e2e/checks/${name}.ts`])),
  );
});
test.afterAll(() => server.close());

for (const [name, browser] of Object.entries(BROWSERS)) {
  test.describe(name, () => {
    test.skip(!browser.installed, `${name} is not installed`);
    // The browsers run side by side, and each starts once.
    test.describe.configure({ mode: 'default' });
    let driver: Driver;
    let sound: Awaited<ReturnType<typeof startSoundServer>> | undefined;
    test.beforeAll(async () => {
      // Firefox runs a live context only where it finds a sound server.
      if (name !== 'chromium' && hasSoundServer) sound = await startSoundServer();
      driver = await browser.open(sound?.env);
    });
    test.afterAll(async () => {
      await driver?.close();
      sound?.close();
    });

    for (const [module, list] of name === 'chromium' ? [...EVERYWHERE, ...CHROMIUM_ONLY] : EVERYWHERE) {
      for (const title of Object.keys(MODULES[module][list])) {
        test(`${module}: ${title}`, async () => {
          test.skip(list === 'liveChecks' && name !== 'chromium' && !hasSoundServer, 'needs PulseAudio');
          await driver.goto(`${server.origin}/blank`);
          await callInPage(driver, `/page/${module}.js`, [list, title]);
        });
      }
    }
  });
}

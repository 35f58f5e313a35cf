import { test } from '@playwright/test';
import { BROWSERS, callInPage } from '../../test/drivers.js';
import { servePageModules } from '../../test/page-bundle.js';
import { hasSoundServer, startSoundServer } from '../../test/sound-server.js';

for (const name of ['chromium', 'firefox'] as const) {
  for (const sampleRate of [48_000, 96_000]) {
    test(`${name} takes a folder, plays, records and renders at ${sampleRate} Hz`, async () => {
      test.skip(!BROWSERS[name].installed, `${name} is not installed`);
      // Firefox does not start a live context without an output device.
      test.skip(name === 'firefox' && !hasSoundServer, 'needs PulseAudio');
      const sound = name === 'firefox' ? await startSoundServer() : undefined;
      const server = await servePageModules({ journey: 'e2e/checks/journey.ts' }, { '/site/': 'site' });
      const driver = await BROWSERS[name].open(sound?.env);
      try {
        await driver.goto(`${server.origin}/blank`);
        await callInPage(driver, '/page/journey.js', ['journey'], sampleRate);
      } finally {
        await driver.close();
        server.close();
        sound?.close();
      }
    });
  }
}

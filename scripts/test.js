// Builds the package and the site, then runs the unit tests and the browser tests. With --soak, the long tests instead.
import { ensureChromium, findFirefox, findWebKit } from './browsers.js';
import './build-package.js';
import { runTool } from './run.js';

const isSoak = process.argv.includes('--soak');
if (!isSoak) runTool('vitest', 'vitest', ['run']);

ensureChromium();
if (!findFirefox())
  console.log('Firefox is not installed, so its tests are skipped. Put firefox on PATH, or set FIREFOX_PATH.');
if (!findWebKit()) console.log('WebKitWebDriver or Xvfb is not installed, so the WebKit tests are skipped.');
runTool('vite', 'vite', ['build']);
runTool('@playwright/test', 'playwright', [
  'test',
  ...(isSoak ? ['--grep=@soak', '--workers=1'] : ['--grep-invert=@soak']),
]);

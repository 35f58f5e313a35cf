// Builds the package and the site, then runs the unit tests and the browser tests.
import { ensureChromium, findFirefox, findWebKit } from './browsers.js';
import './build-package.js';
import { runTool } from './run.js';

runTool('vitest', 'vitest', ['run']);

ensureChromium();
if (!findFirefox())
  console.log('Firefox is not installed, so its tests are skipped. Put firefox on PATH, or set FIREFOX_PATH.');
if (!findWebKit()) console.log('WebKitWebDriver or Xvfb is not installed, so the WebKit tests are skipped.');
runTool('vite', 'vite', ['build']);
runTool('@playwright/test', 'playwright', ['test']);

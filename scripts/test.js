// Builds the package and the site, then runs one of the suites that playwright.config.ts names. The quick one has the unit tests.
import { ensureChromium, findFirefox, findWebKit } from './browsers.js';
import './build-package.js';
import { runTool } from './run.js';

const [suite] = process.argv.slice(2);
if (suite === 'quick') runTool('vitest', 'vitest', ['run']);

ensureChromium();
if (suite !== 'quick' && !findFirefox())
  console.log('Firefox is not installed, so its tests are skipped. Put firefox on PATH, or set FIREFOX_PATH.');
if (suite !== 'quick' && !findWebKit())
  console.log('WebKitWebDriver or Xvfb is not installed, so the WebKit tests are skipped.');
runTool('vite', 'vite', ['build']);
runTool('@playwright/test', 'playwright', ['test', `--project=${suite}`, ...(suite === 'soak' ? ['--workers=1'] : [])]);

// Takes the README's picture of the built site. Run: npx vite build && npx tsx scripts/screenshot.ts
import { chromium } from '@playwright/test';
import { serve } from '../test/server.js';
import { CHROMIUM_FLAGS, findChromium } from './browsers.js';

const server = await serve({ '/': 'site' });
const browser = await chromium.launch({ executablePath: findChromium(), args: CHROMIUM_FLAGS });
try {
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  await page.goto(`${server.origin}/`);
  await page.getByRole('heading', { name: 'Hall' }).waitFor();
  await page.getByRole('button', { name: 'Play' }).click();
  // Into the phrase, so that the meters and the spectra have something to show.
  await page.waitForTimeout(1700);
  await page.screenshot({ path: 'docs/images/page.png' });
} finally {
  await browser.close();
  server.close();
}

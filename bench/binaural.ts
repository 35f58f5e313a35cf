// 64 sources in one scene, against 64 HRTF PannerNodes.
import { BROWSERS, type BrowserName } from '../test/drivers.js';
import { TITLES, withBrowser } from './browser.js';
import type { measure } from './page/binaural.js';
import { type Report, type Settings, table } from './report.js';
import { requireExact } from './timing.js';

export async function binaural(settings: Settings): Promise<Report> {
  const rows = [];
  for (const browser of Object.keys(BROWSERS) as BrowserName[]) {
    if (!BROWSERS[browser].installed) continue;
    const row = await withBrowser(browser, 'binaural', settings, async (call) => {
      const { microseconds, errorDb } = await call<Awaited<ReturnType<typeof measure>>>(
        'measure',
        settings.quick ? 2 : 4,
      );
      requireExact('The scene', errorDb);
      const [still, theirsStill, moving, theirsMoving] = microseconds;
      const share = await call<number>('mainThreadShare');
      return [still, theirsStill, theirsStill / still, moving, theirsMoving, theirsMoving / moving, share];
    });
    rows.push([TITLES[browser], ...row]);
  }
  const columns = [
    'µs per quantum',
    'Still',
    'PannerNodes',
    'Times faster',
    'Moving',
    'PannerNodes',
    'Times faster',
    'Main thread, %',
  ];
  return { text: table(columns, rows) };
}

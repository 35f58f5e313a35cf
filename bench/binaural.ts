// 64 sources in one scene, against 64 HRTF PannerNodes.
import { hasCorpus } from '../test/corpus.js';
import { BROWSERS, type BrowserName } from '../test/drivers.js';
import { TITLES, withBrowser } from './browser.js';
import type { measure } from './page/binaural.js';
import { figure, type Report, type Settings, table } from './report.js';
import { requireExact } from './timing.js';

export async function binaural(settings: Settings): Promise<Report> {
  const rows = [];
  for (const browser of Object.keys(BROWSERS) as BrowserName[]) {
    if (!BROWSERS[browser].installed) continue;
    const row = await withBrowser(browser, 'binaural', settings, async (call) => {
      const { microseconds, errorDb } = await call<Awaited<ReturnType<typeof measure>>>(
        'measure',
        settings.quick ? 2 : 24,
      );
      requireExact('The scene', errorDb);
      const [still, theirsStill, moving, theirsMoving] = microseconds;
      const share = await call<number>('mainThreadShare');
      const task = hasCorpus ? await call<number>('longestSofaTask', '/corpus/sofa/cipic-003-delay.sofa') : undefined;
      return [still, theirsStill, theirsStill / still, moving, theirsMoving, theirsMoving / moving, share, task];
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
    'Longest task in loading, ms',
  ];
  const times = await withBrowser('chromium', 'binaural', settings, (call) => call<number[]>('schedulingTimes', 5));
  const [inOrder, lastFirst, shuffled] = times.map(figure);
  const scheduling = `In Chromium, 50,000 moves of one source are scheduled in ${inOrder} ms in order, ${lastFirst} last first, and ${shuffled} shuffled.`;
  return { text: `${table(columns, rows)}\n\n${scheduling}` };
}

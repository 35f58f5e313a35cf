// A third-order decoder in our node, against Omnitone's.
import { BROWSERS } from '../test/drivers.js';
import { TITLES, withBrowser } from './browser.js';
import type { measure, turnLive } from './page/ambisonics.js';
import { figure, type Report, type Settings, table } from './report.js';
import { requireExact } from './timing.js';

export async function ambisonics(settings: Settings): Promise<Report> {
  const rows = [];
  // In WebKitGTK, Omnitone's output is wrong.
  for (const browser of ['chromium', 'firefox'] as const) {
    if (!BROWSERS[browser].installed || (settings.quick && browser !== 'chromium')) continue;
    const { microseconds, errorsDb, taps } = await withBrowser(browser, 'ambisonics', settings, (call) =>
      call<Awaited<ReturnType<typeof measure>>>('measure', settings.quick ? 7 : 15),
    );
    for (const [index, name] of ['Our decoder', 'Omnitone'].entries()) requireExact(name, errorsDb[index]);
    const [still, theirsStill, turning, theirsTurning] = microseconds;
    const title = `${TITLES[browser]}, ${taps} taps`;
    rows.push([title, still, theirsStill, theirsStill / still, turning, theirsTurning, theirsTurning / turning]);
  }
  const columns = ['µs per quantum', 'Still', 'Omnitone', 'Times faster', 'Turning', 'Omnitone', 'Times faster'];
  const seconds = settings.quick ? 5 : 30;
  const live = await withBrowser('chromium', 'ambisonics', settings, (call) =>
    call<Awaited<ReturnType<typeof turnLive>>>('turnLive', seconds),
  );
  const text = [
    table(columns, rows),
    '',
    `In Chromium, a decoder is made from ${live.directions} directions of 512 taps in ${figure(live.makingMilliseconds)} ms.`,
    `Turned live 60 times a second for ${seconds} s, it had ${live.underruns} underruns and ${live.longTasks} long tasks, and a turn usually took ${figure(live.usualMilliseconds)} ms.`,
  ];
  return { text: text.join('\n') };
}

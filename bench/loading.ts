// What loading a long impulse does to a graph that is playing.
import { withBrowser } from './browser.js';
import type { Loading } from './page/loading.js';
import { type Report, type Settings, table } from './report.js';

const SECONDS = 24;
const PLAYERS = { ours: 'Ours', 'built-in': 'ConvolverNode' };

export function loading(settings: Settings): Promise<Report> {
  return withBrowser('chromium', 'loading', settings, async (call) => {
    const rows = [];
    for (const [player, name] of Object.entries(PLAYERS)) {
      const { underruns, longTasks, slowestAudibleMilliseconds } = await call<Loading>(
        'loadWhilePlaying',
        player,
        SECONDS,
      );
      rows.push([name, underruns, longTasks, slowestAudibleMilliseconds]);
    }
    return { text: table([`${SECONDS / 2} loads`, 'Underruns', 'Tasks over 50 ms', 'Slowest to be heard, ms'], rows) };
  });
}

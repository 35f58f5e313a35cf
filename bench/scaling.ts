// How the cost of a whole offline graph grows with the impulse. The sizes that are compared take turns in one run.
import { BROWSERS, type BrowserName } from '../test/drivers.js';
import { TITLES, withBrowser } from './browser.js';
import type { Entrant, Result } from './page/offline.js';
import { atMost, lengthName, type Report, type Settings, table } from './report.js';
import { requireExact } from './timing.js';

const LENGTHS = [4800, 14400, 48000, 144000, 480000];
const TRUE_STEREO_TAPS = 144000;
const ENTRANTS: Entrant[] = [
  ...LENGTHS.map((taps): Entrant => ({ name: 'zero-latency', shape: 'stereo', taps })),
  { name: 'zero-latency', shape: 'true stereo', taps: TRUE_STEREO_TAPS },
];

export async function scaling({ quick }: Settings): Promise<Report> {
  const rows: [title: string, tenfold: number, trueStereo: number][] = [];
  for (const browser of Object.keys(TITLES) as BrowserName[]) {
    if (!BROWSERS[browser].installed) continue;
    const results = await withBrowser(browser, 'offline', (call) =>
      call<Result[]>('measure', ENTRANTS, quick ? 3 : 15),
    );
    for (const { errorDb } of results) requireExact('zero-latency', errorDb);
    const cpu = (taps: number): number => results[LENGTHS.indexOf(taps)].quantumMicroseconds;
    const tenfold = LENGTHS.filter((taps) => LENGTHS.includes(10 * taps)).map((taps) => cpu(10 * taps) / cpu(taps));
    rows.push([
      TITLES[browser],
      Math.max(...tenfold),
      results[LENGTHS.length].quantumMicroseconds / cpu(TRUE_STEREO_TAPS),
    ]);
  }
  return {
    text: table(
      ['Cost of', 'Ten times the impulse, at worst', `True stereo against stereo, ${lengthName(TRUE_STEREO_TAPS)}`],
      rows,
    ),
    targets: [
      atMost('Cost of ten times the impulse', Math.max(...rows.map(([, tenfold]) => tenfold)), 2.5),
      atMost('Cost of true stereo against stereo', Math.max(...rows.map(([, , trueStereo]) => trueStereo)), 1.6),
    ],
  };
}

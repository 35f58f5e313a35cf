import { withBrowser } from './browser.js';
import type { Dragging, Tracks } from './page/changes.js';
import type { Loading, Player } from './page/live.js';
import { figure, type Report, type Settings, table } from './report.js';

/** More than each can play on the benchmark's machine. A count that equals its start is only a lower bound. */
const PLAYERS: [Player, string, number][] = [
  ['built-in', 'ConvolverNode', 16],
  ['ours', 'Ours, each with its own impulse', 160],
  ['prepared', 'Ours, on one prepared impulse', 200],
];

export function reverbs(settings: Settings): Promise<Report> {
  const seconds = settings.quick ? 5 : 20;
  return withBrowser('chromium', 'live', settings, async (call) => {
    const rows = [];
    for (const [player, name, most] of PLAYERS)
      rows.push([name, await call<number>('countReverbs', player, most, seconds)]);
    return { text: table([`Ten-second stereo reverbs that play for ${seconds} s with no underrun`, 'Count'], rows) };
  });
}

export function loading(settings: Settings): Promise<Report> {
  const seconds = settings.quick ? 20 : 120;
  return withBrowser('chromium', 'live', settings, async (call) => {
    const rows = [];
    for (const [player, name] of [
      [null, 'Idle graph'],
      ['ours', 'Ours'],
      ['built-in', 'ConvolverNode'],
    ]) {
      const result = await call<Loading>('loadWhilePlaying', player, seconds);
      rows.push([
        name ?? '',
        result.underruns,
        result.longTasks,
        result.longestTaskMilliseconds || undefined,
        player ? result.slowestAudibleMilliseconds : undefined,
      ]);
    }
    const columns = [
      `${seconds / 2} loads in ${seconds} s`,
      'Underruns',
      'Tasks over 50 ms',
      'Longest of them, ms',
      'Slowest load to be heard, ms',
    ];
    return { text: table(columns, rows) };
  });
}

export async function changes(settings: Settings): Promise<Report> {
  const { quick } = settings;
  const live = await withBrowser('chromium', 'changes', settings, async (call) => {
    const dragged = await call<Dragging>('dragKnob', quick ? 5 : 20);
    const tracks = await call<Tracks>('manyTracks', 30);
    const starts = [];
    for (const mode of ['zero-latency', 'single-fft']) {
      const { milliseconds, underruns } = await call<{ milliseconds: number; underruns: number }>(
        'crossfadeStarts',
        mode,
      );
      starts.push(
        [`A crossfade in \`${mode}\`: slowest of ten, from 'applied' to the sound, ms`, milliseconds],
        ['Underruns meanwhile', underruns],
      );
    }
    return table(
      ['Four seconds of stereo, live', ''],
      [
        ...starts,
        ['Set 60 times a second: age of what is heard, ninth decile, ms', dragged.ageMilliseconds],
        ['Underruns meanwhile', dragged.underruns],
        ['Tasks over 50 ms meanwhile', dragged.longTasks],
        ['Thirty nodes on one hall: ready after, ms', tracks.readyMilliseconds],
        ['Their memory on the audio thread, MB', tracks.megabytes],
        ['All thirty crossfaded at once: done after, ms', tracks.switchMilliseconds],
        ['Underruns meanwhile', tracks.underruns],
      ],
    );
  });
  const { heaviest, startFrames } = await withBrowser('chromium', 'engine', settings, (call) =>
    call<{ heaviest: number; startFrames: number }>('crossfadeLoad', 480_000, 21),
  );
  const many = await withBrowser('chromium', 'changes', settings, (call) =>
    call<{ megabytes: number; milliseconds: number }>('manyChanges'),
  );
  const waiting = `A thousand changes among ten prepared halls of 3 s are scheduled in ${figure(many.milliseconds)} ms, and the audio thread then has ${figure(many.megabytes)} MB.`;
  return {
    text: `${live}\n\n${waiting}\n\nA crossfade between two ten-second stereo impulses starts after ${figure(startFrames / 48)} ms. Its heaviest quantum takes ${figure(heaviest)} µs, of 2667.`,
  };
}

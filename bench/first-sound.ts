// How long a user waits for a node, in an app that Vite has built, beside fetch, decodeAudioData and ConvolverNode.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build } from 'vite';
import { corpusPath, hasCorpus } from '../test/corpus.js';
import { BROWSERS, callInPage, type Driver } from '../test/drivers.js';
import { serve } from '../test/server.js';
import { hasSoundServer, startSoundServer } from '../test/sound-server.js';
import { TITLES } from './browser.js';
import { builtCommit } from './commit.js';
import type { Order, Side } from './page/first-sound.js';
import { type Report, type Settings, table } from './report.js';
import { requireExact } from './timing.js';

/** All are at 44.1 kHz. */
const FILES = {
  cabinet: 'cab-80s-uk-002.wav',
  '1 s': 'church-saint-lawrence.wav',
  '2 s true stereo': 'church-st-margarets.wav',
  '10 s': 'church-york-minster.wav',
};

const urlOf = (file: string): string => `/corpus/${file}`;
const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

async function buildApp(dist: string, outDir: string): Promise<void> {
  await build({
    configFile: false,
    logLevel: 'error',
    base: './',
    publicDir: false,
    resolve: {
      alias: { 'worklet-convolver/impulse': join(dist, 'impulse.js'), 'worklet-convolver': join(dist, 'index.js') },
    },
    build: {
      outDir,
      rolldownOptions: {
        input: 'bench/page/first-sound.ts',
        preserveEntrySignatures: 'strict',
        output: { entryFileNames: 'app.js' },
      },
    },
  });
}

async function rowsIn(driver: Driver, origin: string, { quick, against }: Settings): Promise<[string, number[]][]> {
  const contenders: [app: string, side: Side][] = [
    ['ours', 'ours'],
    ['ours', 'built-in'],
    ...(against ? [['other', 'ours'] as [string, Side]] : []),
  ];
  const rows: [string, number[]][] = [];
  const addRow = async (title: string, rounds: number, args: [string, number?, Order?, boolean?], isFirst = false) => {
    const times: number[][] = contenders.map(() => []);
    for (let round = 0; round < (quick ? Math.ceil(rounds / 3) : rounds); round++) {
      for (const [index, [app, side]] of contenders.entries()) {
        if (isFirst) await driver.goto(`${origin}/blank`);
        times[index].push(await callInPage<number>(driver, `/${app}/app.js`, ['timeNodes'], side, ...args));
      }
    }
    const [ours, builtIn, ...other] = times.map(median);
    rows.push([title, [ours, builtIn / ours, ...other]]);
  };

  await driver.goto(`${origin}/blank`);
  for (const [name, file] of Object.entries(FILES))
    requireExact(name, await callInPage(driver, '/ours/app.js', ['errorDb'], urlOf(file), 44_100));
  await addRow('The first node, cabinet', 5, [urlOf(FILES.cabinet)], true);
  for (const [name, file] of Object.entries(FILES)) await addRow(`A later node, ${name}`, 11, [urlOf(file)]);
  for (const asBuffer of [false, true]) {
    for (const order of ['at once', 'in turn'] as const) {
      const url = urlOf(FILES['2 s true stereo']);
      await driver.goto(`${origin}/blank`);
      for (const [app, side] of contenders) await callInPage(driver, `/${app}/app.js`, ['timeNodes'], side, url);
      await addRow(`16 on one ${asBuffer ? 'AudioBuffer' : 'URL'}, ${order}`, 3, [url, 16, order, asBuffer]);
    }
  }
  return rows;
}

/** Every answer takes this much longer, so the added time counts the requests in a row. */
const DELAY_MILLISECONDS = 500;

async function roundTrips(driver: Driver, folders: Record<string, string>): Promise<number> {
  const server = await serve(folders, {}, DELAY_MILLISECONDS);
  try {
    await driver.goto(`${server.origin}/blank`);
    const milliseconds = await callInPage<number>(driver, '/ours/app.js', ['timeNodes'], 'ours', urlOf(FILES.cabinet));
    return Math.floor(milliseconds / DELAY_MILLISECONDS);
  } finally {
    server.close();
  }
}

export async function firstSound(settings: Settings): Promise<Report> {
  if (!hasCorpus || !hasSoundServer) return { text: 'This needs the corpus and PulseAudio.' };
  const { against } = settings;
  const top = mkdtempSync(join(tmpdir(), 'worklet-convolver-'));
  const folders = { '/ours/': join(top, 'ours'), '/other/': join(top, 'other'), '/corpus/': corpusPath('ir') };
  await buildApp(resolve('dist'), folders['/ours/']);
  if (against) await buildApp(builtCommit(against), folders['/other/']);
  const [server, sound] = [await serve(folders), await startSoundServer()];
  const columns = [''];
  const rows = new Map<string, number[]>();
  let trips = 0;
  try {
    for (const browser of (['chromium', 'firefox'] as const).filter((name) => BROWSERS[name].installed)) {
      const driver = await BROWSERS[browser].open(sound.env);
      try {
        for (const [title, cells] of await rowsIn(driver, server.origin, settings))
          rows.set(title, [...(rows.get(title) ?? []), ...cells]);
        trips = Math.max(trips, await roundTrips(driver, folders));
      } finally {
        await driver.close();
      }
      columns.push(`${TITLES[browser]}, ms`, 'Times faster', ...(against ? [`${against}, ms`] : []));
    }
    const cells = [...rows].map(([title, figures]) => [title, ...figures]);
    return { text: `${table(columns, cells)}\n\nRound trips in a row before the first node is ready: ${trips}.` };
  } finally {
    sound.close();
    server.close();
    rmSync(top, { recursive: true });
  }
}

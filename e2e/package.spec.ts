// The package as its users get it: packed, and installed outside the checkout.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { gzipSync } from 'node:zlib';
import { type Browser, chromium, expect, test } from '@playwright/test';
import { buildSync } from 'esbuild';
import { CHROMIUM_FLAGS, findChromium } from '../scripts/browsers.js';
import { toolPath } from '../scripts/run.js';
import { encodeWav } from '../src/impulse/encode-wav.js';
import { corpusPath, hasCorpus } from '../test/corpus.js';
import { flacParts } from '../test/files/coded-files.js';
import { followPeaks } from '../test/follow-peaks.js';
import { loadAt, looped, scaled } from '../test/performers.js';
import { serve } from '../test/server.js';
import { errorDb } from '../test/signals.js';
import { hasSoundServer, startSoundServer } from '../test/sound-server.js';

// These share one packed tarball, so they run in one worker.
test.describe.configure({ mode: 'default' });

let top: string;
let tarball: string;
const servers = [];

/** What a command printed, without its colours. */
function exec(cwd, command, ...args) {
  try {
    return stripVTControlCharacters(execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' }));
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

const tool = (cwd, name, command, ...args) => exec(cwd, process.execPath, resolve(toolPath(name, command)), ...args);
/** On Windows npm is a batch file, which only a shell can start. */
const npm = (cwd, ...args) =>
  process.platform === 'win32' ? exec(cwd, 'cmd.exe', '/c', 'npm', ...args) : exec(cwd, 'npm', ...args);
const host = async (...args) => servers[servers.push(await serve(...args)) - 1].origin;

/** A copy of an example with the package installed. Its bundler is the project's own, to save a download. */
function example(name, from = tarball) {
  const folder = mkdtempSync(join(top, `${name}-`));
  cpSync(join('examples', name), folder, { recursive: true });
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ ...manifest, devDependencies: {} }));
  npm(folder, 'install', '--prefer-offline', '--no-audit', '--no-fund', from);
  return folder;
}

/** Every example prints a label and the start of a step through the taps 0.5, 0.25. */
function expectStep(text, label) {
  const [printed, samples] = text.trim().split(': ');
  expect(printed).toBe(label);
  expect(errorDb(samples.split(' ').map(Number), [0.5, 0.75, 0.75])).toBeLessThan(-120);
}

async function expectPage(page, url, label) {
  await page.goto(url);
  await expect(page.locator('output')).not.toBeEmpty({ timeout: 30_000 });
  expectStep(await page.locator('output').textContent(), label);
}

test.beforeAll(() => {
  top = mkdtempSync(join(tmpdir(), 'worklet-convolver-'));
  npm('.', 'pack', '--ignore-scripts', '--pack-destination', top);
  tarball = join(top, readdirSync(top)[0]);
});

test.afterAll(() => {
  for (const server of servers) server.close();
  rmSync(top, { recursive: true, force: true });
});

test('publint and attw find nothing', () => {
  expect(tool('.', 'publint', 'publint', '--strict', tarball)).toContain('All good');
  // The package is ES modules alone. Any other problem gives a failing status, which throws.
  expect(tool('.', '@arethetypeswrong/cli', 'attw', tarball, '--profile', 'esm-only')).toContain('bundler: 🟢');
});

test.describe('built by Vite', () => {
  let folder: string;
  test.beforeAll(() => {
    folder = example('vite');
    tool(folder, 'vite', 'vite', 'build');
  });

  test('runs on SIMD', async ({ page }) => {
    await expectPage(page, `${await host({ '/': join(folder, 'dist') })}/`, 'simd');
  });

  test('plays a WAV with two more requests and under 80 KB gzipped in all, and afresh once it has changed', async ({
    page,
  }) => {
    const app = example('vite');
    const main = `import { createConvolver } from 'worklet-convolver';
      const context = new OfflineAudioContext(1, 128, 48000);
      window.lengthOfNext = async () => (await createConvolver(context, { impulse: 'room.wav' })).tailFrames;`;
    writeFileSync(join(app, 'main.js'), main);
    tool(app, 'vite', 'vite', 'build');
    const saveRoom = (frames) =>
      writeFileSync(
        join(app, 'dist/room.wav'),
        encodeWav({ channels: [new Float32Array(frames).fill(0.01)], sampleRate: 44100 }),
      );
    saveRoom(441);
    await page.goto(`${await host({ '/': join(app, 'dist') })}/`);
    const first = await page.evaluate('lengthOfNext()');
    const requested = servers.at(-1).requested.toSorted();
    expect(requested.map((path) => path.replace(/-[\w-]{8}\.js/, '.js'))).toEqual([
      '/assets/index.js',
      '/assets/processor.js',
      '/index.html',
      '/room.wav',
    ]);
    const bytes = requested.reduce((sum, path) => sum + gzipSync(readFileSync(join(app, 'dist', path))).length, 0);
    console.log(`An app that plays a WAV downloads ${bytes} bytes gzipped.`);
    expect(bytes).toBeLessThan(80_000);
    saveRoom(2 * 441);
    expect(await page.evaluate('lengthOfNext()')).toBeCloseTo(first + 480, -1);
  });

  for (const [policy, backend] of [
    ["script-src 'self' 'wasm-unsafe-eval'", 'simd'],
    ["script-src 'self'", 'scalar'],
  ]) {
    test(`runs on ${backend} kernels under ${policy}`, async ({ page }) => {
      await expectPage(
        page,
        `${await host({ '/': join(folder, 'dist') }, { 'content-security-policy': policy })}/`,
        backend,
      );
    });
  }

  test('runs on the dev server', async ({ page }) => {
    const vite = spawn(process.execPath, [resolve(toolPath('vite', 'vite')), '--host', '127.0.0.1'], { cwd: folder });
    try {
      let printed = '';
      while (!/http:\S+\/\s/.test(printed))
        printed += stripVTControlCharacters(String(await once(vite.stdout, 'data')));
      await expectPage(page, printed.match(/http:\S+/)[0], 'simd');
    } finally {
      vite.kill();
    }
  });

  test.describe("the README's example @soak", () => {
    test.skip(!hasSoundServer || !hasCorpus, 'needs PulseAudio and the corpus');
    let sound: Awaited<ReturnType<typeof startSoundServer>>;
    let browser: Browser;
    test.beforeEach(async () => {
      sound = await startSoundServer();
    });
    test.afterEach(async () => {
      await browser?.close();
      sound.close();
    });

    /** Builds it as a new app and starts it. Every 20 ms, `window.peaks` gets the peaks before and after the guard. */
    async function start() {
      const app = example('vite');
      const [, code] = readFileSync('README.md', 'utf8').match(/```ts\n(.*?)```/s);
      writeFileSync(join(app, 'main.js'), `${code}\nwindow.app = { context, room, guard };`);
      cpSync('public/presets/hall.wav', join(app, 'public/hall.wav'));
      tool(app, 'vite', 'vite', 'build');
      browser = await chromium.launch({
        executablePath: findChromium(),
        args: [...CHROMIUM_FLAGS, '--use-fake-ui-for-media-stream'],
        env: sound.env,
        ignoreDefaultArgs: ['--mute-audio'],
      });
      const page = await browser.newPage();
      await page.goto(`${await host({ '/': join(app, 'dist') })}/`);
      await page.waitForFunction('window.app');
      await page.addScriptTag({ content: `window.followPeaks = ${followPeaks}` });
      await page.evaluate(async () => {
        window.alarms = 0;
        app.guard.addEventListener('feedback', () => window.alarms++);
        window.peaks = await window.followPeaks([app.room, app.guard]);
      });
      expect(await page.evaluate('app.room.backend')).toBe('simd');
      return page;
    }

    test('plays a guitar at -2 dBFS for a minute with no hole', async () => {
      test.setTimeout(240_000);
      sound.addQuietMicrophone('Stage');
      const page = await start();
      const guitar = scaled(looped(await loadAt(corpusPath('dry/guitar.wav'), 48_000), 60 * 48_000), -2);
      writeFileSync(join(top, 'guitar.wav'), encodeWav({ channels: [guitar], sampleRate: 48_000 }));
      await sound.play(join(top, 'guitar.wav'), 'Stage');
      const peaks = (await page.evaluate('peaks')).filter(([before]) => before > 0.003);
      const [highest, deepest] = [
        Math.max(...peaks.map(([before]) => before)),
        Math.min(...peaks.map(([before, after]) => after / before)),
      ];
      console.log(
        `${peaks.length / 50} s of sound peaked at ${highest.toFixed(2)}. The guard's least gain was ${deepest.toFixed(2)}.`,
      );
      expect(peaks.length / 50).toBeGreaterThan(45);
      expect(highest).toBeGreaterThan(0.7);
      expect(deepest).toBeGreaterThan(0.85 / Math.max(1, highest));
      expect(await page.evaluate('alarms')).toBe(0);
    });

    test('ends a real howl', async () => {
      sound.setLoopGain(6);
      const page = await start();
      await sound.play(corpusPath('dry/speech.wav'));
      await page.waitForFunction('alarms > 0', undefined, { timeout: 30_000 });
      await page.waitForTimeout(10_000);
      const peaks = (await page.evaluate('peaks')).map(([, after]) => after);
      const loudSeconds = peaks.filter((peak) => peak > 0.5).length / 50;
      console.log(`It was loud for ${loudSeconds} s, and was cut by ${await page.evaluate('-app.guard.gainDb')} dB.`);
      expect(loudSeconds).toBeGreaterThan(0);
      expect(loudSeconds).toBeLessThan(2.5);
      expect(Math.max(...peaks.slice(-100))).toBeLessThan(0.01);
    });
  });

  test("runs when a bundler leaves the processor's file behind", async ({ page }) => {
    const stripped = join(top, 'stripped');
    cpSync(join(folder, 'dist'), stripped, {
      recursive: true,
      filter: (path) => !/[\\/]processor-[\w-]{8}\.js/.test(path),
    });
    await expectPage(page, `${await host({ '/': stripped })}/`, 'simd');
  });
});

test('runs in a Manifest V3 extension, on the SIMD kernels', async () => {
  const folder = example('extension');
  tool(folder, 'vite', 'vite', 'build', '--assetsInlineLimit', '0');
  const browser = await chromium.launchPersistentContext('', {
    executablePath: findChromium(),
    args: [...CHROMIUM_FLAGS, `--load-extension=${join(folder, 'dist')}`],
    ignoreDefaultArgs: ['--disable-extensions'],
  });
  try {
    const worker = browser.serviceWorkers()[0] ?? (await browser.waitForEvent('serviceworker'));
    await expectPage(await browser.newPage(), new URL('index.html', worker.url()).href, 'simd');
  } finally {
    await browser.close();
  }
});

test('the built files call nothing that the oldest browsers in the docs lack', () => {
  const newer =
    /\.(?:findLast|findLastIndex|toSorted|toReversed|toSpliced|withResolvers|groupBy|fromAsync)\(|AbortSignal\.any/;
  const files = readdirSync('dist').filter((name) => name.endsWith('.js') && name !== 'cli.js');
  expect(files.filter((name) => newer.test(readFileSync(join('dist', name), 'utf8')))).toEqual([]);
});

test('runs when built by webpack', async ({ page }) => {
  const folder = example('webpack');
  expect(tool(folder, 'webpack-cli', 'webpack-cli', '--mode', 'production', './main.js')).toContain(
    'compiled successfully',
  );
  await expectPage(page, `${await host({ '/': folder })}/`, 'compat');
});

test('runs from another origin with no bundler, and beside another version and another copy', async ({ page }) => {
  const folder = example('no-bundler');
  const installed = join(folder, 'node_modules/worklet-convolver');
  const other = join(top, 'other-version');
  mkdirSync(other);
  for (const file of readdirSync(join(installed, 'dist')).filter((name) => name.endsWith('.js'))) {
    writeFileSync(
      join(other, file),
      readFileSync(join(installed, 'dist', file), 'utf8').replace(
        /worklet-convolver-[0-9a-f]{12}/,
        'worklet-convolver-other',
      ),
    );
  }
  const cdn = await host(
    { '/other/': other, '/copy/': join(installed, 'dist'), '/': installed },
    { 'access-control-allow-origin': '*' },
  );
  writeFileSync(
    join(folder, 'main.js'),
    readFileSync(join(folder, 'main.js'), 'utf8').replaceAll('http://localhost:8081', cdn),
  );
  await expectPage(page, `${await host({ '/': folder })}/`, 'simd');

  const throughAll = await page.evaluate(async (cdn) => {
    const context = new OfflineAudioContext(1, 128, 48000);
    let last = new ConstantSourceNode(context);
    last.start();
    for (const path of ['dist', 'other', 'copy']) {
      const { createConvolver } = await import(`${cdn}/${path}/index.js`);
      last = last.connect(
        await createConvolver(context, { impulse: { channels: [Float32Array.of(0.5)], sampleRate: 48000 } }),
      );
    }
    last.connect(context.destination);
    return (await context.startRendering()).getChannelData(0)[0];
  }, cdn);
  expect(throughAll).toBeCloseTo(0.125, 6);
});

test.describe('the lean build', () => {
  /** Runs in a page: the gain at DC of a file at 44.1 kHz, or the refusal. */
  const gainOf = async (file) => {
    const context = new OfflineAudioContext(1, 1024, 48000);
    try {
      const node = await globalThis.WorkletConvolver.createConvolver(context, { impulse: Uint8Array.from(file) });
      const source = new ConstantSourceNode(context);
      source.connect(node).connect(context.destination);
      source.start();
      return [node.backend, (await context.startRendering()).getChannelData(0)[1000]];
    } catch (error) {
      return `${error.code}: ${error.message}`;
    }
  };
  const taps = Float32Array.from({ length: 64 }, (_, tap) => [0.5, 0.25][tap] ?? 0);
  const expectPlays = async (page) => {
    for (const file of [encodeWav({ channels: [taps], sampleRate: 44100 }), Buffer.concat(flacParts([[...taps]], 16))])
      expect(await page.evaluate(gainOf, [...file])).toEqual(['simd', expect.closeTo(0.75, 1.7)]);
    expect(await page.evaluate(gainOf, [...Buffer.from('Preamp: -6 dB')])).toMatch(
      /^unsupported-format.*full entry point/,
    );
  };

  test("is under 60 KB gzipped by esbuild, holds no one else's code, and plays files at another rate", async ({
    page,
  }) => {
    const folder = example('node');
    const bundle = (names) =>
      buildSync({
        stdin: { contents: `export { ${names} } from 'worklet-convolver/lean';`, resolveDir: folder },
        bundle: true,
        minify: true,
        globalName: 'WorkletConvolver',
        write: false,
        metafile: true,
        logLevel: 'error',
      });
    const [{ text }] = bundle('createConvolver').outputFiles;
    console.log(`The lean createConvolver is ${gzipSync(text).length} bytes gzipped.`);
    expect(gzipSync(text).length).toBeLessThan(60_000);
    for (const input of Object.keys(bundle('createConvolver, createBinaural, prepareImpulse').metafile.inputs)) {
      expect(input).toMatch(/^<stdin>$|worklet-convolver\/dist\/(?!chunk-h5wasm)/);
      if (existsSync(`${input}.map`))
        expect(JSON.parse(readFileSync(`${input}.map`, 'utf8')).sources.join()).not.toContain('node_modules');
    }
    await page.goto(`${await host({})}/blank`);
    await page.addScriptTag({ content: text });
    await expectPlays(page);
  });

  test('works as a classic script on a page that was opened as a file', async ({ page }) => {
    const script = pathToFileURL('dist/worklet-convolver.global.js');
    writeFileSync(join(top, 'page.html'), `<!doctype html><script src="${script}"></script>`);
    await page.goto(pathToFileURL(join(top, 'page.html')).href);
    await expectPlays(page);
    const fetching = `WorkletConvolver.createConvolver(new AudioContext(), { impulse: 'hall.wav' })`;
    await expect(page.evaluate(fetching)).rejects.toThrow(/serve it/);
  });

  test('is a classic script too, which finds the processors beside itself', async ({ page }) => {
    const origin = await host(
      { '/lib/': 'dist' },
      { 'content-security-policy': "script-src 'self' 'wasm-unsafe-eval'" },
    );
    await page.goto(`${origin}/blank`);
    await page.addScriptTag({ url: '/lib/worklet-convolver.global.js' });
    await expectPlays(page);
    const outcomes = await page.evaluate(async () => {
      const { createBinaural, ConvolverError } = globalThis.WorkletConvolver;
      const context = new OfflineAudioContext(2, 128, 48000);
      const refusal = await createBinaural(context, { hrtf: '/set.sofa' }).catch(
        (error) => error instanceof ConvolverError && error.message,
      );
      return [typeof (await createBinaural(context)).addSource, refusal];
    });
    expect(outcomes).toEqual(['function', expect.stringContaining('worklet-convolver/binaural')]);
  });
});

test('runs under node-web-audio-api once its globals are set, and says so until then @soak', () => {
  test.setTimeout(600_000);
  const folder = example('node');
  npm(folder, 'install', '--no-audit', '--no-fund', 'node-web-audio-api@1');
  const script = `
    import * as audio from 'node-web-audio-api';
    import { createConvolver } from 'worklet-convolver';
    const context = new audio.OfflineAudioContext(1, 128, 48000);
    const impulse = { channels: [Float32Array.of(0.5, 0.25)], sampleRate: 48000 };
    const { name, message } = await createConvolver(context, { impulse }).catch((error) => error);
    Object.assign(globalThis, audio);
    const source = new ConstantSourceNode(context);
    source.connect(await createConvolver(context, { impulse })).connect(context.destination);
    source.start();
    const samples = (await context.startRendering()).getChannelData(0).slice(0, 3);
    console.log(name, message.includes('Object.assign') + ':', ...samples);`;
  writeFileSync(join(folder, 'audio.js'), script);
  expectStep(exec(folder, process.execPath, 'audio.js'), 'ConvolverError true');
});

function expectRunsInNode(folder) {
  expectStep(exec(folder, process.execPath, 'main.js'), 'node');
  expect(
    JSON.parse(npm(folder, 'exec', '--no', '--', 'worklet-convolver', 'info', 'impulse.wav', '--json')).frames,
  ).toBe(2);
}

test('runs in Node, where no entry point touches an audio global', () => {
  const folder = example('node');
  expectRunsInNode(folder);
  const script = `
    for (const name of ['AudioNode', 'GainNode', 'ConvolverNode', 'AudioWorkletNode', 'BaseAudioContext', 'AudioContext', 'OfflineAudioContext', 'AudioBuffer', 'window', 'document']) {
      Object.defineProperty(globalThis, name, { get() { throw new Error('Touched ' + name); } });
    }
    for (const entry of ['', '/lean', '/core', '/impulse', '/compat', '/measure', '/binaural', '/microphone']) console.log(Object.keys(await import('worklet-convolver' + entry)).join(' '));`;
  // These names are a promise to users: add to the list, and never take from it.
  expect(exec(folder, process.execPath, '--input-type=module', '-e', script).trim().split('\n')).toEqual([
    'ConvolverError createConvolver prepareImpulse',
    'ConvolverError createBinaural createConvolver prepareImpulse',
    'Convolver ConvolverError circularConvolve convolve operationCount optimalFftSize overlapAdd overlapSave planConvolution transformImpulse',
    'ConvolverError ambisonicToStereo analyzeImpulse blendImpulses correctionImpulse encodeWav frequencyResponse hesuviRoutes impulseFromCurve joinImpulses loadCurve loadImpulse minimumPhase normalizeImpulse resampleImpulse shapeImpulse trueStereoPair',
    'ConvolverError WorkletConvolverNode install',
    'ConvolverError deconvolveSweep makeSweep measureImpulse',
    'ConvolverError ambisonicHeadphones browserHrtf createBinaural hrtfImpulse loadHrtf virtualSpeakers',
    'ConvolverError createOutputGuard openMicrophone',
  ]);
});

test('installs from a git address, and runs in Node and in a browser @soak', async ({ page }) => {
  test.skip(!existsSync('.git'), 'this is not a git checkout');
  test.setTimeout(600_000);
  const folder = example('vite', `git+${pathToFileURL('.')}`);
  tool(folder, 'vite', 'vite', 'build');
  await expectPage(page, `${await host({ '/': join(folder, 'dist') })}/`, 'simd');
  cpSync('examples/node/main.js', join(folder, 'main.js'));
  expectRunsInNode(folder);
});

test('installs its command globally from a git address @soak', () => {
  test.skip(
    !existsSync('.git') || process.platform === 'win32',
    'needs a git checkout, and a prefix with a bin folder',
  );
  test.setTimeout(600_000);
  const prefix = join(top, 'global');
  const command = (...args) => exec(top, join(prefix, 'bin/worklet-convolver'), ...args);
  // The second round replaces an installed copy.
  for (let round = 0; round < 2; round++) {
    npm(top, 'install', '--global', '--prefix', prefix, '--no-audit', '--no-fund', `git+${pathToFileURL('.')}`);
    expect(JSON.parse(command('plan', '512', '--json')).fftSize).toBe(4096);
    expect(readdirSync(join(prefix, 'lib/node_modules/worklet-convolver/node_modules/@audio'))).toContain(
      'decode-flac',
    );
  }
});

test('runs when built by Parcel with its defaults @soak', async ({ page }) => {
  test.setTimeout(600_000);
  const folder = example('vite');
  // Parcel 2.16 cannot read any package.json with the newest @lezer/lr.
  npm(folder, 'install', '--no-audit', '--no-fund', 'parcel@2', '@lezer/lr@1.4.2');
  appendFileSync(join(folder, 'main.js'), "import * as core from 'worklet-convolver/core';\nglobalThis.core = core;\n");
  npm(folder, 'exec', '--no', '--', 'parcel', 'build', 'index.html');
  await expectPage(page, `${await host({ '/': join(folder, 'dist') })}/`, 'simd');
});

test('a version of Node that cannot build the package is refused before anything is installed', () => {
  const installWith = (version) => {
    const pretend = `data:text/javascript,Object.defineProperty(process.versions, 'node', { value: '${version}' })`;
    return () => exec('.', process.execPath, '--import', pretend, 'scripts/install.js');
  };
  for (const version of ['20.18.0', '21.7.3', '22.0.0', '22.11.0'])
    expect(installWith(version)).toThrow(/Install Node 22\.12/);
  for (const version of ['20.19.0', '22.12.0', '24.0.0']) expect(installWith(version)).not.toThrow();
});

test('every link in the packed docs leads to a file of the package, and to a heading of it', () => {
  const root = join(example('node'), 'node_modules/worklet-convolver');
  const headingsOf = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, text]) =>
      text
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const pages = readdirSync(root, { recursive: true }).filter(
    (name) => name.endsWith('.md') && !name.startsWith('node_modules'),
  );
  const links = pages.flatMap((name) =>
    [...readFileSync(join(root, name), 'utf8').matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].map(
      ([, file, heading]) => ({
        name,
        target: file ? join(root, name, '..', file) : join(root, name),
        heading,
      }),
    ),
  );
  expect(links.length).toBeGreaterThan(100);
  expect(
    links.filter(({ target, heading }) => !existsSync(target) || (heading && !headingsOf(target).includes(heading))),
  ).toEqual([]);
});

test("the docs' snippets pass a strict type check against the installed types", () => {
  const folder = example('node');
  const pages = [
    'README.md',
    ...readdirSync('docs')
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ];
  const snippets = pages.flatMap((path) =>
    [...readFileSync(path, 'utf8').matchAll(/```ts\n(.*?)```/gs)].map(([, code], index) => [
      `${path.replace(/\W/g, '-')}-${index}.ts`,
      code,
    ]),
  );
  expect(snippets.length).toBeGreaterThan(10);
  for (const [name, code] of snippets) writeFileSync(join(folder, name), `${code}\nexport {};\n`);
  writeFileSync(
    join(folder, 'both-ways.ts'),
    `import { createConvolver, type Impulse } from 'worklet-convolver';
    import { hrtfImpulse, loadHrtf } from 'worklet-convolver/binaural';
    import { convolve } from 'worklet-convolver/core';
    import { loadImpulse, normalizeImpulse, resampleImpulse, shapeImpulse } from 'worklet-convolver/impulse';
    import { makeSweep } from 'worklet-convolver/measure';
    const impulse: Impulse = { channels: [new Float32Array(new SharedArrayBuffer(4))], sampleRate: 48000 };
    const hrtf = await loadHrtf('a.sofa');
    for (const { channels } of [
      await loadImpulse('a.wav', { signal: undefined, format: undefined }),
      await resampleImpulse(impulse, 44100),
      shapeImpulse(impulse, { decay: undefined }),
      normalizeImpulse(impulse, 'auto'),
      makeSweep({ sampleRate: 48000 }),
      hrtfImpulse(hrtf, hrtf.measurements[0]),
      hrtf.measurements[0],
      { channels: [convolve([1], [1])] },
    ]) buffer.copyToChannel(channels[0], 0);
    // @ts-expect-error The package must not widen the browser's own types.
    buffer.copyToChannel(impulse.channels[0], 0);
    await createConvolver(context, { impulse, signal: undefined, onProgress: undefined, mode: undefined });`,
  );
  writeFileSync(
    join(folder, 'given.d.ts'),
    'declare const context: AudioContext, source: AudioNode, buffer: AudioBuffer, peer: RTCPeerConnection;',
  );
  const paths = {
    react: [resolve('node_modules/@types/react/index.d.ts')],
    tone: [resolve('node_modules/tone/build/esm/index.d.ts')],
  };
  const compilerOptions = {
    strict: true,
    exactOptionalPropertyTypes: true,
    noEmit: true,
    skipLibCheck: true,
    target: 'es2022',
    module: 'preserve',
    types: [],
    paths,
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['*.ts'] }));
  expect(tool(folder, 'typescript', 'tsc', '-p', '.')).toBe('');
});

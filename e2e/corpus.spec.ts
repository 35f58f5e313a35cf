// Every impulse of the corpus with no option given: in the node, the lean build and the command line.
import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { expect, test } from '@playwright/test';
import { energyOf } from '../src/dsp/taps.js';
import { loadAudio } from '../src/impulse/load.js';
import { ROOMS } from '../test/acoustics.js';
import { corpusImpulses, corpusPath, HRTF_SETS, hasCorpus } from '../test/corpus.js';
import { callInPage } from '../test/drivers.js';
import { servePageModules } from '../test/page-bundle.js';
import { peak } from '../test/signals.js';

const GUITAR = 'dry/guitar.wav';
const isCorrection = (file) => /^eq\/|victus/.test(file);
test.skip(!hasCorpus, 'needs the corpus');

for (const build of ['full', 'lean']) {
  test(`a default node of the ${build} build is never 10 dB above the guitar alone, and plays corrections exactly (corpus)`, async ({
    page,
  }) => {
    const server = await servePageModules({ defaults: 'e2e/checks/defaults.ts' }, { '/corpus/': corpusPath('') });
    await page.goto(`${server.origin}/blank`);
    for (const file of corpusImpulses()) {
      const heard = await callInPage(
        page,
        '/page/defaults.js',
        ['throughDefaultNode'],
        build,
        `/corpus/${file}`,
        `/corpus/${GUITAR}`,
      );
      if (build === 'full') console.log(file, JSON.stringify(heard));
      if (file.includes('hrir-order3')) expect(heard, file).toEqual({ code: 'invalid-argument' });
      else if (build === 'lean' && file.endsWith('.txt')) expect(heard, file).toEqual({ code: 'unsupported-format' });
      else {
        expect(heard, file).toMatchObject({ backend: 'simd', ...(isCorrection(file) && { gainDb: 0 }) });
        expect(heard.riseDb, file).toBeLessThan(10);
      }
    }
    server.close();
  });
}

test('live, a crossfade is heard within 0.2 s: from each cabinet to each room, and as a hall grows (corpus)', async ({
  page,
}) => {
  const server = await servePageModules({ defaults: 'e2e/checks/defaults.ts' }, { '/corpus/': corpusPath('') });
  await page.goto(`${server.origin}/blank`);
  const source = (name, stretch = 1) => [`/corpus/ir/${name}`, stretch];
  const cabinets = ['cab-80s-uk-002.wav', 'cab-modern-us-001.wav'];
  const series = cabinets.flatMap((cabinet) => ROOMS.map((room) => [source(cabinet), source(room)]));
  series.push([0.5, 0.7, 1, 1.4, 2].map((stretch) => source('hall-arthur-sykes-rymer.wav', stretch)));
  for (const sources of series) {
    const delays = await callInPage(page, '/page/defaults.js', ['crossfadeDelays'], sources);
    expect(Math.max(...delays), sources.join()).toBeLessThan(0.2);
  }
  server.close();
});

test('a default render is never 10 dB above the guitar alone, nor past full scale (corpus)', async () => {
  const output = test.info().outputPath('out.wav');
  mkdirSync(test.info().outputDir, { recursive: true });
  const [dry] = (await loadAudio(corpusPath(GUITAR))).channels;
  const files = [
    ...corpusImpulses().filter((file) => !file.endsWith('.m4a')),
    ...HRTF_SETS.map((set) => `sofa/${set}.sofa`),
  ];
  for (const file of files) {
    const args = ['dist/cli.js', 'render', corpusPath(GUITAR), corpusPath(file), output, '--force'];
    const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    expect(status, stderr).toBe(0);
    if (isCorrection(file)) expect(stderr).not.toContain('because it is loud');
    const { channels } = await loadAudio(output);
    expect(Math.max(...channels.map(peak)), file).toBeLessThanOrEqual(1);
    expect(Math.max(...channels.map(energyOf)), file).toBeLessThan(10 * energyOf(dry));
  }
});

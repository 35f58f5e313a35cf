// A seeded random walk over the page's controls, in two tabs. After each step the page must agree with a small model: the
// level and the sides at the speakers are the model's, a saved file is what its name says, and nothing kept has gone.
import { readFileSync } from 'node:fs';
import { loadImpulse, normalizeImpulse, resampleImpulse } from '../../src/impulse.js';
import { corpusPath, hasCorpus } from '../../test/corpus.js';
import { seededRandom } from '../../test/signals.js';
import { expect, test, upload, Visitor } from './visitor.js';
import { type Entry, INPUT, Model } from './walk-model.js';

const sumOf = (taps: Float32Array) => taps.reduce((sum, tap) => sum + tap, 0);

/** The corpus's loudest cabinet, or else a filter as loud. */
async function cabinetFor({ sampleRate }: Visitor) {
  const { channels } = hasCorpus
    ? await resampleImpulse(await loadImpulse(readFileSync(corpusPath('ir/cab-modern-us-001.wav'))), sampleRate)
    : { channels: [Float32Array.of(80, -20)] };
  const impulse = { channels: channels.slice(0, 1), sampleRate };
  return {
    taps: impulse.channels,
    gain: sumOf(channels[0]),
    matchedGain: sumOf(normalizeImpulse(impulse, 'loudness').channels[0]),
  };
}

async function stepsOf(visitor: Visitor, second: Visitor, model: Model, random: () => number) {
  const { page } = visitor;
  const cabinet = await cabinetFor(visitor);
  const pick = (items) => items[Math.floor(random() * items.length)];
  let named = 0;
  const expectTake = ({ name, channels, sampleRate }) => {
    const frame = name === 'Recording.wav' ? 0 : Math.round(0.05 * sampleRate);
    expect([name, channels[0][frame]]).toEqual([model.lastTake.name, expect.closeTo(model.lastTake.level, 4)]);
  };
  const add = async (file, entry: Omit<Entry, 'name'>) => {
    model.chosen = { ...entry, name: file.name };
    model.entries.push(model.chosen);
    await visitor.addImpulses(file);
  };
  const addTap = (gain: number) =>
    add(visitor.wav(`${++named}.wav`, [[gain]]), { gain, matchedGain: Math.sign(gain), isLoud: Math.abs(gain) > 2 });
  const choose = async () => {
    model.chosen = pick(model.listed);
    await visitor.choose(new RegExp(`^${model.chosen.name}`));
  };
  const mix = async (tab: Visitor) => {
    // The other tab has a usual mix of its own.
    const mix = pick([20, 60, 100].filter((mix) => mix !== model.settings.mix && `${mix}` !== model.shownElsewhere));
    model.set({ mix }, tab === visitor);
    await tab.slide('Mix', mix);
  };
  return {
    addCorrection: () => addTap(0.1 + named / 500),
    addLoud: () => addTap(-5 - named / 50),
    addCabinet: () => add(visitor.wav(`${++named}.wav`, cabinet.taps), { ...cabinet, isLoud: true, isLong: true }),
    addEqualiser() {
      const gain = 0.3 + named / 500;
      return add(upload(`${++named}.txt`, `Preamp: ${20 * Math.log10(gain)} dB`), {
        gain,
        matchedGain: 1,
        isLoud: false,
      });
    },
    choose,
    async chooseTwice() {
      await choose();
      await choose();
    },
    mix: () => mix(visitor),
    async mixElsewhere() {
      await second.choose(new RegExp(`^${model.chosen.name}`));
      model.shownElsewhere = await second.page.locator('#mix').inputValue();
      await mix(second);
      model.shownElsewhere = '';
    },
    async match() {
      model.set({ isMatched: !model.settings.isMatched });
      await page.getByLabel('Match loudness').click();
    },
    async pair() {
      const other = pick(model.listed.filter((entry) => entry !== model.chosen && !entry.isLong));
      if (!other || model.chosen.isLong || model.sides.includes(other)) return;
      model.pair(other);
      await page.getByLabel('Partner').selectOption({ label: other.name });
    },
    async unpair() {
      if (model.sides.length < 2) return;
      model.unpair(model.chosen);
      await page.getByLabel('Partner').selectOption('');
    },
    async swap() {
      if (model.sides.length < 2) return;
      model.chosen.pair?.reverse();
      await visitor.press('Swap sides');
    },
    async blend() {
      // A blend of single taps is a single tap, whose level the model knows.
      const blend = pick([undefined, ...model.listed.filter(({ isLong }) => !isLong)]);
      if (model.chosen.isLong || blend === model.settings.blend) return;
      model.set({ blend });
      await page.getByLabel('Blend with').selectOption({ label: blend?.name ?? 'Nothing' });
      if (!blend) return;
      await page.getByLabel('Align').uncheck();
      await visitor.slide('Amount', 25);
    },
    async rename() {
      model.chosen.name = `${++named} ${pick(['L', 'R', 'left', 'right'])}.wav`;
      await visitor.press('Rename');
      await page.locator('#rename-text').fill(model.chosen.name);
      await visitor.press('Save name');
    },
    async shape() {
      const preDelay = pick([0, 5, 20]);
      if (preDelay !== model.settings.preDelay) model.set({ preDelay });
      await visitor.slide('Pre-delay', preDelay);
      const { name, channels, sampleRate } = await visitor.download('Export WAV');
      expect([name, channels[0].findIndex(Boolean), sumOf(channels[0])]).toEqual([
        `${model.stem} (shaped).wav`,
        Math.round((preDelay * sampleRate) / 1000) + (model.chosen.isLong ? cabinet.taps[0].findIndex(Boolean) : 0),
        expect.closeTo(model.gains[0], 3),
      ]);
    },
    async remove() {
      const index = model.listed.indexOf(model.chosen);
      if (index === 0 || model.isInUse(model.chosen)) return;
      model.removed.push(model.chosen);
      model.chosen = model.listed[index - 1];
      await visitor.press('Remove');
    },
    async undo() {
      if (!model.removed.at(-1)?.name) return;
      model.chosen = model.removed.pop();
      await visitor.press(`Undo removing ${model.chosen.name}`);
    },
    async record() {
      model.lastTake = { name: 'Recording.wav', level: model.levels[0] };
      await visitor.press('Record');
      expectTake(await visitor.download(/Finish/));
    },
    async cancel() {
      await visitor.press('Record');
      await visitor.press('Cancel');
      if (model.lastTake) expectTake(await visitor.download(`Save again: ${model.lastTake.name}`));
    },
    async render() {
      if (model.chosen.isLong) return;
      model.lastTake = { name: `steady through ${model.stem}.wav`, level: model.levels[0] };
      const saving = visitor.saved();
      await visitor.press('Render file');
      await choose();
      expectTake(await saving);
    },
    async reload() {
      // Both tabs have stored a choice and a usual mix. The first tab's are to stand.
      const { chosen } = model;
      await visitor.choose('Hall');
      await visitor.slide('Mix', 1);
      await visitor.slide('Mix', model.usualMix);
      await visitor.choose(new RegExp(`^${chosen.name}`));
      await visitor.expectImpulse(chosen.name);
      await visitor.open(chosen.name);
      await visitor.press('Play');
      model.lastTake = undefined;
      // What was removed stays so, and can no longer be undone.
      for (const entry of model.removed) entry.name = '';
    },
  };
}

async function walk(visitor: Visitor, seed: number, count: number) {
  const { page } = visitor;
  const [model, random] = [new Model(), seededRandom(seed)];
  await visitor.open();
  const second = new Visitor(await page.context().newPage(), visitor.url);
  await second.page.goto(visitor.url);
  await second.expectImpulse('Hall');
  const steps = await stepsOf(visitor, second, model, random);
  await page.locator('#fold summary').click();
  await visitor.playSteady(INPUT);
  for (let turn = 0; turn < count; turn++) {
    const names = Object.keys(steps);
    const name = names[turn < 4 ? turn : Math.floor(random() * names.length)];
    await test.step(`${turn}: ${name}`, async () => {
      await steps[name]();
      const { settings, sides, levels } = model;
      await visitor.expectImpulse(model.chosen.name);
      await expect(page.locator('#impulses label:has([value^=own]) bdi')).toHaveText(
        model.listed.map((entry) => entry.name),
      );
      await expect(page.locator('#mix')).toHaveValue(String(settings.mix));
      await expect(page.locator('#pre-delay')).toHaveValue(String(settings.preDelay));
      await expect(page.getByLabel('Match loudness')).toBeChecked({ checked: settings.isMatched });
      await expect(page.locator('#sides p:visible')).toHaveText(
        sides[1] ? [`Left: ${sides[0].name}`, `Right: ${sides[1].name}`] : [],
      );
      await expect(page.locator('#working')).toBeHidden();
      await visitor.speakers.expectSteady(levels[0], levels[1], 4.5);
      // Of all notices, only the one about a ninth take can be true here.
      const said = page.locator('#notice-lines p, #unsaved:visible, #feedback:visible');
      await expect(said.filter({ hasNotText: 'The page keeps 8 takes' })).toHaveText([]);
      await expect(page.locator('#shape-warning')).toBeVisible({ visible: model.isTurnedDown });
      await page.evaluate(() => window.tap.quanta.splice(0));
    });
  }
}

test('a short walk', async ({ visitor }) => {
  test.slow();
  await walk(visitor, 1, 40);
});

for (const seed of [2, 3, 4]) {
  test(`a long walk, with seed ${seed} @soak`, async ({ visitor }) => {
    test.setTimeout(900_000);
    await walk(visitor, seed, 250);
  });
}

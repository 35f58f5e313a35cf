// A seeded random walk over the page's controls, in two tabs. It has no model of the page. It remembers what each entry
// sounded like, for a steady input, and holds every step to two rules:
//
//   1. A step on one entry changes no other entry's sound. A pair is one entry, and a blend is made of two.
//   2. No silence is unexplained.
import { seededRandom } from '../../test/signals.js';
import { expect, test, upload, Visitor } from './visitor.js';

const INPUT = 0.01;
const OTHERS_HEARD = 2;
const SETTLING_QUANTA = 64;

/** In Single FFT, this many taps are over a second late. */
const LONG_TAPS = 9000;

/** Runs in the page. It logs an error, which fails the test, if a source plays and nothing is heard or said. */
function watchForSilence() {
  let silentLooks = 0;
  setInterval(() => {
    const textOf = (id) => document.querySelector(`#${id}:not([hidden])`)?.textContent ?? '';
    const isSilent = window.tap.quanta.at(-1)?.[0].every((sample) => Math.abs(sample) < 1e-7);
    const isExplained = textOf('silence') || textOf('take-status').includes('The source is silent');
    silentLooks = textOf('play') === 'Stop' && isSilent && !isExplained ? silentLooks + 1 : 0;
    if (silentLooks === 5) console.error('Unexplained silence');
  }, 150);
}

class Walker {
  /** By id: what the entry sounded like, and the id of its partner or else empty, and the ids of all that it has been blended with. */
  known = new Map();
  /** For each thing that Undo can take back, the ids that it touched. */
  undos = [];
  made = 0;

  constructor(visitor, second, random) {
    Object.assign(this, { visitor, second, random, page: visitor.page });
  }

  pick(items) {
    return items[Math.floor(this.random() * items.length)];
  }

  listed() {
    return this.page.locator('#impulses [value^=own]').evaluateAll((rows) => rows.map(({ value }) => value));
  }

  chosen() {
    return this.page.locator('#impulses :checked').getAttribute('value');
  }

  async choose(id, page = this.page) {
    await page.locator(`#impulses [value="${id}"]`).click({ force: true });
    await page.waitForFunction(() => document.getElementById('working').hidden);
  }

  /** These entries with their partners. */
  withPartners(...ids) {
    return ids.flatMap((id) => [id, this.known.get(id)?.partner]).filter(Boolean);
  }

  /** Listens to an entry that a step was allowed to change. */
  async learn(id) {
    const { page, visitor } = this;
    await this.choose(id);
    const mark = await visitor.speakers.mark();
    await expect.poll(() => visitor.speakers.mark(), { intervals: [40] }).toBeGreaterThan(mark + SETTLING_QUANTA);
    await visitor.speakers.expectSoon(
      (sides) => sides.every((side) => Math.max(...side) - Math.min(...side) < 1e-6),
      true,
    );
    const sound = (await visitor.speakers.since(-1)).map(([sample]) => sample);
    const [partner, blend] = await Promise.all(['#partner', '#blend-with'].map((menu) => page.inputValue(menu)));
    // A blend comes back with the file that it was made of.
    this.known.set(id, { sound, partner, blends: [...(this.known.get(id)?.blends ?? []), blend] });
    return this.known.get(id);
  }

  async expectGains(id, gains) {
    expect((await this.learn(id)).sound).toEqual(gains.map((gain) => expect.closeTo(INPUT * gain, 5)));
  }

  /** Adds files, and returns the ids that are new. */
  async add(...files) {
    const before = await this.listed();
    await this.page.locator('#library-status').evaluate((status) => status.replaceChildren());
    await this.visitor.addImpulses(...files);
    await expect(this.page.locator('#library-status')).toContainText('Added');
    return (await this.listed()).filter((id) => !before.includes(id));
  }

  /** A gain that no other file has. */
  newGain() {
    return 0.1 + ++this.made / 500;
  }

  async checkOthers(touched) {
    const [chosen, listed] = [await this.chosen(), await this.listed()];
    const changed = listed.filter((id) => [id, ...this.known.get(id).blends].some((part) => touched.includes(part)));
    for (const id of changed) await this.learn(id);
    const others = listed.filter((id) => !changed.includes(id));
    for (const id of new Set([...Array.from({ length: OTHERS_HEARD }, () => this.pick(others)), chosen])) {
      if (!id) continue;
      await this.choose(id);
      await this.visitor.speakers.expectSteady(...this.known.get(id).sound, 4.5);
    }
  }
}

/** Each is given the chosen entry's id, and returns the ids of the entries that it may have changed. */
function stepsOf(walker: Walker) {
  const { visitor, second, page, known, undos } = walker;
  const change = (action) => async (id) => {
    await action(id);
    return walker.withPartners(id);
  };
  const addAlone = async (file, gain) => {
    const [id] = await walker.add(file);
    await walker.expectGains(id, [gain, gain]);
  };
  let lastTake: { name: string; level: number } | undefined;
  const expectTake = ({ name, channels, sampleRate }) => {
    const frame = name === 'Recording.wav' ? 0 : Math.round(0.05 * sampleRate);
    expect([name, channels[0][frame]]).toEqual([lastTake.name, expect.closeTo(lastTake.level, 4)]);
  };
  let lastRight = 0;
  return {
    addCorrection() {
      const gain = walker.newGain();
      return addAlone(visitor.wav('correction.wav', [[gain]]), gain);
    },
    addLoud: () => addAlone(visitor.wav('cabinet.wav', [[-50 * walker.newGain()]]), -1),
    addLong() {
      const taps = new Float32Array(LONG_TAPS).fill(1e-6).fill(walker.newGain(), 0, 1);
      return addAlone(visitor.wav('room.wav', [taps]), taps[0] + 1e-6 * (LONG_TAPS - 1));
    },
    /** The same two names again. Sometimes the right side is as it was. */
    async addPair() {
      const gains = [walker.newGain(), (walker.pick([true, false]) && lastRight) || walker.newGain()];
      lastRight = gains[1];
      const ids = await walker.add(visitor.wav('corr_L.wav', [[gains[0]]]), visitor.wav('corr_R.wav', [[gains[1]]]));
      const { partner } = await walker.learn(ids[0]);
      expect(known.get(partner)?.partner ?? '').toBe('');
      for (const id of [ids[0], partner]) await walker.expectGains(id, gains);
      return [partner];
    },
    async addSide() {
      const [id] = await walker.add(visitor.wav(walker.pick(['corr_L.wav', 'corr_R.wav']), [[walker.newGain()]]));
      const { partner } = await walker.learn(id);
      expect(known.get(partner)?.partner ?? '').toBe('');
      return partner ? [partner] : [];
    },
    addEqualiser() {
      const gain = walker.newGain();
      return addAlone(upload('eq.txt', `Preamp: ${20 * Math.log10(gain)} dB`), gain);
    },
    async choose() {
      for (const _ of [0, 1]) await page.locator(`[value="${walker.pick(await walker.listed())}"]:not(option)`).click();
    },
    mix: change(() => visitor.slide('Mix', walker.pick([20, 60, 100]))),
    mixElsewhere: change(async (id) => {
      const mix = walker.pick([30, 70]);
      await walker.choose(id, second.page);
      await expect(second.page.locator('#mix')).toHaveValue(await page.inputValue('#mix'));
      await second.slide('Mix', mix);
      await expect(page.locator('#mix')).toHaveValue(`${mix}`);
    }),
    match: change(() => page.getByLabel('Match loudness').click()),
    blend: change(async () =>
      page.getByLabel('Blend with').selectOption(walker.pick(['', ...(await walker.listed())])),
    ),
    shape: change(async (id) => {
      await visitor.slide('Pre-delay', walker.pick([0, 5, 20]));
      const wet = Number(await page.inputValue('#mix')) / 100;
      const [taps] = (await visitor.download('Export WAV')).channels;
      const gain = taps.reduce((sum, tap) => sum + tap, 0);
      expect((await walker.learn(id)).sound[0]).toBeCloseTo(INPUT * (wet * gain + 1 - wet), 4);
    }),
    /** By the arrow keys, past other files. */
    async pair(id) {
      const menu = page.getByLabel('Partner');
      for (const key of walker.pick([['Home'], ['End'], ['Home', 'Down', 'Down'], ['End', 'Up', 'Up', 'Up']]))
        await menu.press(key.replace(/Down|Up/, 'Arrow$&'));
      await menu.blur();
      const other = await menu.inputValue();
      if (other === known.get(id).partner) return [];
      undos.push(walker.withPartners(id, other));
      return undos.at(-1);
    },
    async swap(id) {
      const { partner, sound } = known.get(id);
      if (!partner) return [];
      const hasBlend = await page.inputValue('#blend-with');
      await visitor.press('Swap sides');
      if (!hasBlend) await visitor.speakers.expectSteady(sound[1], sound[0], 4.5);
      return [id, partner];
    },
    async rename() {
      await visitor.press('Rename');
      await page.locator('#rename-text').fill(walker.pick(['seat L.wav', 'seat R.wav']));
      await visitor.press('Save name');
    },
    async remove(id) {
      if (id === (await walker.listed())[0] || (await walker.listed()).length < 4) return [];
      undos.push(walker.withPartners(id));
      await visitor.press('Remove');
      await expect(page.locator(`[value="${id}"]`)).toHaveCount(0);
      return undos.at(-1);
    },
    async undo() {
      if (undos.length === 0) return [];
      await visitor.press(/^Undo/);
      return walker.withPartners(...undos.pop());
    },
    async mute() {
      await visitor.press('Mute');
      await expect(page.locator('#silence')).toContainText('muted');
      await visitor.press('Mute');
    },
    /** In Single FFT, it stops, plays and at once chooses another entry. */
    async restart() {
      await visitor.choose('Single FFT');
      await visitor.press('Stop');
      await visitor.speakers.expectSoon(([left]) => Math.abs(left[0]) < 1e-7, true);
      await visitor.press('Play');
      for (const id of [walker.pick(await walker.listed()), walker.pick(await walker.listed())]) {
        await walker.choose(id);
        await visitor.speakers.expectSteady(...known.get(id).sound, 4.5);
      }
      await visitor.choose('Zero latency');
    },
    async record(id) {
      lastTake = { name: 'Recording.wav', level: known.get(id).sound[0] };
      await visitor.press('Record');
      expectTake(await visitor.download(/Finish/));
    },
    async cancel() {
      await visitor.press('Record');
      await visitor.press('Cancel');
      if (lastTake) expectTake(await visitor.download(`Save again: ${lastTake.name}`));
    },
    async render(id) {
      if (Number((await page.innerText('#taps')).replace(',', '')) >= LONG_TAPS) return;
      const saving = visitor.saved();
      await visitor.press('Render file');
      await walker.choose(walker.pick(await walker.listed()));
      const take = await saving;
      lastTake = { name: take.name, level: known.get(id).sound[0] };
      expectTake(take);
    },
    async reload() {
      const listed = await walker.listed();
      await visitor.open(/\.(wav|txt)/);
      expect(await walker.listed()).toEqual(listed);
      await visitor.press('Play');
      lastTake = undefined;
      undos.length = 0;
    },
  };
}

async function walk(visitor: Visitor, seed: number, count: number) {
  const { page } = visitor;
  await page.addInitScript(watchForSilence);
  await visitor.open();
  const second = new Visitor(await page.context().newPage(), visitor.url);
  await second.page.goto(visitor.url);
  await second.expectImpulse('Hall');
  await page.bringToFront();
  const walker = new Walker(visitor, second, seededRandom(seed));
  const steps = stepsOf(walker);
  await page.locator('#fold summary').click();
  await visitor.playSteady(INPUT);
  for (let turn = 0; turn < count; turn++) {
    const name = turn < 5 ? Object.keys(steps)[turn] : walker.pick(Object.keys(steps));
    await test.step(`${turn}: ${name}`, async () => {
      await walker.checkOthers((await steps[name](await walker.chosen())) ?? []);
      // Of all notices, only the one about a ninth take can be true here.
      const said = page.locator('#notice-lines p, #unsaved:visible, #feedback:visible');
      await expect(said.filter({ hasNotText: 'The page keeps 8 takes' })).toHaveText([]);
      expect(visitor.faults).toEqual([]);
      await page.evaluate(() => window.tap.quanta.splice(0, window.tap.quanta.length - 1));
    });
  }
}

test('a short walk', async ({ visitor }) => {
  test.slow();
  await walk(visitor, 1, 30);
});

for (const seed of [2, 3, 4]) {
  test(`a long walk, with seed ${seed} @soak`, async ({ visitor }) => {
    test.setTimeout(1_200_000);
    await walk(visitor, seed, 120);
  });
}

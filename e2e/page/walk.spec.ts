// A seeded random walk over the page's controls. After each step the page must agree with a small model: what plays is
// what is shown, a saved file is what its name says, and nothing kept has gone.
import { seededRandom } from '../../test/signals.js';
import { expect, test, type Visitor } from './visitor.js';

const INPUT = 0.25;

interface Settings {
  mix: number;
  isMatched: boolean;
  preDelay: number;
}

/** Each is one tap, so the steady output tells which plays, and how. */
interface Entry {
  name: string;
  tap: number;
  isEqualiser: boolean;
  own?: Settings;
}

class Model {
  /** In the order in which they were added. */
  entries: Entry[] = [];
  removed: Entry[] = [];
  chosen!: Entry;
  usual = { mix: 100, isMatched: true };
  lastTake: { name: string; level: number } | undefined;

  get listed() {
    return this.entries.filter((entry) => !this.removed.includes(entry));
  }

  get settings(): Settings {
    return (
      this.chosen.own ?? { preDelay: 0, ...(this.chosen.isEqualiser ? { mix: 100, isMatched: false } : this.usual) }
    );
  }

  get tap() {
    return this.settings.isMatched ? Math.sign(this.chosen.tap) : this.chosen.tap;
  }

  get level() {
    const wet = this.settings.mix / 100;
    return INPUT * (wet * this.tap + 1 - wet);
  }

  set(change: Partial<Settings>) {
    const { preDelay, ...shared } = change;
    if (Object.entries(change).every(([name, value]) => this.settings[name] === value)) return;
    this.chosen.own = { ...this.settings, ...change };
    if (!this.chosen.isEqualiser) Object.assign(this.usual, shared);
  }
}

function stepsOf(visitor: Visitor, model: Model, random: () => number) {
  const { page } = visitor;
  const pick = (items) => items[Math.floor(random() * items.length)];
  const stem = () => model.chosen.name.slice(0, -4);
  const expectTake = ({ name, channels, sampleRate }) => {
    expect([name, channels[0][name === 'Recording.wav' ? 0 : Math.round(0.05 * sampleRate)]]).toEqual([
      model.lastTake.name,
      expect.closeTo(model.lastTake.level, 4),
    ]);
  };
  const add = async (isEqualiser: boolean) => {
    const number = model.entries.length + 1;
    const tap = (isEqualiser || number % 2 ? 1 : -1) * (0.1 + number / 500);
    model.chosen = { name: `${number}.${isEqualiser ? 'txt' : 'wav'}`, tap, isEqualiser };
    model.entries.push(model.chosen);
    const file = visitor.wav(model.chosen.name, [[tap]]);
    await visitor.addImpulses(
      isEqualiser ? { ...file, buffer: Buffer.from(`Preamp: ${20 * Math.log10(tap)} dB`) } : file,
    );
  };
  const choose = async () => {
    model.chosen = pick(model.listed);
    await visitor.choose(new RegExp(`^${model.chosen.name}`));
  };
  return {
    add: () => add(false),
    addEqualiser: () => add(true),
    choose,
    async chooseTwice() {
      await choose();
      await choose();
    },
    async mix() {
      model.set({ mix: pick([20, 60, 100]) });
      await visitor.slide('Mix', model.settings.mix);
    },
    async match() {
      model.set({ isMatched: !model.settings.isMatched });
      await page.getByLabel('Match loudness').click();
    },
    async shape() {
      model.set({ preDelay: pick([0, 5, 20]) });
      await visitor.slide('Pre-delay', model.settings.preDelay);
      const { name, channels, sampleRate } = await visitor.download('Export WAV');
      expect([name, channels[0].length, channels[0].at(-1)]).toEqual([
        `${stem()} (shaped).wav`,
        1 + Math.round((model.settings.preDelay * sampleRate) / 1000),
        expect.closeTo(model.tap, 4),
      ]);
    },
    async remove() {
      const index = model.listed.indexOf(model.chosen);
      if (index === 0) return;
      model.removed.push(model.chosen);
      model.chosen = model.listed[index - 1];
      await visitor.press('Remove');
    },
    async undo() {
      if (!model.removed.at(-1)?.name) return;
      model.chosen = model.removed.pop();
      await visitor.press('Undo');
    },
    async record() {
      model.lastTake = { name: 'Recording.wav', level: model.level };
      await visitor.press('Record');
      expectTake(await visitor.download(/Finish/));
    },
    async cancel() {
      await visitor.press('Record');
      await visitor.press('Cancel');
      if (model.lastTake) expectTake(await visitor.download('Save again'));
    },
    async render() {
      model.lastTake = { name: `steady through ${stem()}.wav`, level: model.level };
      const saving = visitor.saved();
      await visitor.press('Render file');
      await choose();
      expectTake(await saving);
    },
    async reload() {
      await visitor.open(model.chosen.name);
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
  const steps = stepsOf(visitor, model, random);
  await visitor.open();
  await page.locator('#fold summary').click();
  await visitor.playSteady(INPUT);
  for (let turn = 0; turn < count; turn++) {
    const names = Object.keys(steps);
    const name = turn < 2 ? 'add' : names[Math.floor(random() * names.length)];
    await test.step(`${turn}: ${name}`, async () => {
      await steps[name]();
      await visitor.expectImpulse(model.chosen.name);
      await expect(page.locator('#impulses label:has([value^=own]) bdi')).toHaveText(
        model.listed.map((entry) => entry.name),
      );
      await expect(page.locator('#mix')).toHaveValue(String(model.settings.mix));
      await expect(page.locator('#pre-delay')).toHaveValue(String(model.settings.preDelay));
      await expect(page.getByLabel('Match loudness')).toBeChecked({ checked: model.settings.isMatched });
      await expect(page.locator('#working')).toBeHidden();
      await visitor.speakers.expectSteady(model.level, model.level, 4.5);
      await expect(page.locator('#notice')).toBeHidden();
      await page.evaluate(() => window.tap.quanta.splice(0));
    });
  }
}

test('a short walk', ({ visitor }) => walk(visitor, 1, 40));

for (const seed of [2, 3, 4]) {
  test(`a long walk, with seed ${seed} @soak`, async ({ visitor }) => {
    test.setTimeout(900_000);
    await walk(visitor, seed, 250);
  });
}

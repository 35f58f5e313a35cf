import { readFileSync } from 'node:fs';
import { expect, test, type Visitor } from './visitor.js';

const [FORMAT_1, FROM_0_2_0, FROM_0_3_0, FROM_0_4_0] = ['', '-by-0.2.0', '-by-0.3.0', '-by-0.4.0'].map((ending) =>
  JSON.parse(readFileSync(new URL(`format-1${ending}.json`, import.meta.url), 'utf8')),
);

interface Stored {
  version?: number;
  hasStores?: boolean;
  settings?: unknown;
  impulses?: { channels: number[][]; equaliser?: string }[];
  entries?: { id: string }[];
  sourceBytes?: number[];
}

/** Writes the database with no help from the page. */
async function store({ page, url }: Visitor, stored: Stored) {
  await page.goto(new URL('/blank', url).href);
  await page.evaluate(async ({ version = 1, hasStores = true, settings, impulses = [], entries = [], sourceBytes }) => {
    indexedDB.deleteDatabase('worklet-convolver');
    const request = indexedDB.open('worklet-convolver', version);
    request.onupgradeneeded = () => {
      if (!hasStores) return;
      const state = request.result.createObjectStore('state');
      state.put(settings, 'settings');
      if (sourceBytes) state.put(new File([new Uint8Array(sourceBytes)], 'steady.wav'), 'sourceFile');
      const list = request.result.createObjectStore('impulses', { keyPath: 'id' });
      for (const entry of entries) state.put(entry, ['entry', entry.id]);
      for (const { channels, equaliser, ...rest } of impulses) {
        const text = equaliser && { equaliser: new TextEncoder().encode(equaliser) };
        list.put({ ...rest, ...text, channels: channels.map((taps) => new Float32Array(taps)) });
      }
    };
    await new Promise((resolve) => request.addEventListener('success', resolve));
    request.result.close();
  }, stored);
}

const controlStates = ({ page }: Visitor) =>
  page
    .locator('main :is(input, select, details), #mute')
    .evaluateAll((controls: HTMLInputElement[]) =>
      controls.map((control) => [
        control.id,
        control.value,
        control.checked,
        control.ariaPressed,
        control.hasAttribute('open'),
      ]),
    );

test('every setting and file survives a reload, and can be removed', async ({ visitor, page }) => {
  await visitor.openPlaying();
  await visitor.useTaps('four.wav', [[0.2], [0.4], [0.6], [0.8]]);
  await page.getByLabel('Layout').selectOption('First two channels');
  await visitor.choose('Single FFT');
  await page.getByText('Shape, blend and export').click();
  await page.getByLabel('Blend with').selectOption('half.wav');
  for (const [name, value] of Object.entries({ Mix: 50, Gain: -20, Length: 60, 'Pre-delay': 5, Amount: 20 })) {
    await visitor.slide(name, value);
  }
  for (const label of ['Trim to onset', 'Reverse', 'Align']) await page.getByLabel(label).click();
  await visitor.speakers.expectSteady(0.0315, 0.0355);
  await page.getByRole('switch').uncheck();
  await visitor.press('Mute');
  await visitor.speakers.expectSilence();
  const before = await controlStates(visitor);

  await visitor.open('four.wav');
  expect(await controlStates(visitor)).toEqual(before);
  await visitor.press('Play');
  await visitor.press('Mute');
  await page.getByRole('switch').check();
  await visitor.speakers.expectSteady(0.0315, 0.0355);

  await visitor.press('Remove');
  await visitor.speakers.expectSteady(0.025);
  await visitor.open('half.wav');
  await expect(page.getByRole('radio', { name: 'four.wav' })).toHaveCount(0);
  page.once('dialog', (dialog) => dialog.accept());
  await visitor.press('Forget everything');
  await visitor.expectImpulse('Hall');
  await expect(page.getByRole('radio', { name: 'half.wav' })).toHaveCount(0);
  await expect(page.getByRole('slider', { name: 'Gain' })).toHaveValue('0');
});

test('what format version 1 stored still opens, and sounds the same @quick', async ({ visitor, page }) => {
  await visitor.open();
  const sourceBytes = [...visitor.wav('steady.wav', [new Float32Array(256).fill(0.5)]).buffer];
  await store(visitor, { ...FORMAT_1, sourceBytes });
  await visitor.open('four.wav');
  await expect(page.locator('#notice')).toBeHidden();
  await expect(page.getByRole('slider', { name: 'Pre-delay' })).toHaveValue('20');
  await expect(page.locator('#sizes-name')).toHaveText('FFT size (N)');
  await visitor.press('Play');
  await visitor.speakers.expectSteady(0.026, 0.032, 3);
});

test('what 0.2.0 stored opens whole: its settings go to the chosen impulse, and its filters are exact', async ({
  visitor,
  page,
}) => {
  const { speakers } = visitor;
  await store(visitor, FROM_0_2_0);
  await visitor.open('cab.wav');
  await expect(page.locator('#impulses input[value^=own]')).toHaveCount(FROM_0_2_0.impulses.length);
  await expect(page.locator('#pre-delay')).toHaveValue('20');
  await visitor.playSteady(0.1);
  await speakers.expectSteady(0.1 * (0.6 - 0.4), undefined, 3);
  await visitor.choose(/half.txt/);
  await speakers.expectSteady(0.05);
  await expect(page.locator('#pre-delay')).toHaveValue('0');
  await expect(page.locator('#notice')).toBeHidden();
  await visitor.choose(/devices.txt/);
  await expect(visitor.alert).toContainText(/devices.txt plays as it was stored.*line 2/);
  await speakers.expectSteady(0.01, undefined, 3);
  await visitor.choose(/Correction 1/);
  await expect(page.getByLabel('Match loudness')).not.toBeChecked();
  await visitor.press('Measure my room');
  await expect(page.locator('#measure-positions label')).toHaveText(['My room 1']);

  await visitor.open('Correction 1');
  await expect(page.locator('#mix')).toHaveValue('100');
  await visitor.choose(/cab.wav/);
  await expect(page.locator('#pre-delay')).toHaveValue('20');
  await expect(page.locator('#mix')).toHaveValue('40');
});

test('what 0.3.0 stored opens whole, and its shared Match loudness no longer acts', async ({ visitor, page }) => {
  const hear = async (name: RegExp, left: number, right = left) => {
    await visitor.choose(name);
    await visitor.speakers.expectSteady(0.1 * left, 0.1 * right, 3);
  };
  await store(visitor, FROM_0_3_0);
  await visitor.open('Bookshelf');
  for (const _ of ['as it was stored', 'after a reload']) {
    await expect(page.locator('#impulses input[value^=own]')).toHaveCount(FROM_0_3_0.impulses.length);
    await visitor.playSteady(0.1);
    await hear(/^Bookshelf/, 0.8 * 0.25 + 0.2, 0.8 * 0.75 + 0.2);
    await hear(/^corr_left/, 0.8 * 0.25 + 0.2, 0.8 * 0.75 + 0.2);
    await hear(/^two/, 0.6, 0.55);
    await hear(/^own/, 1);
    await expect(page.locator('#pre-delay')).toHaveValue('20');
    await hear(/^quiet/, 0.5);
    await hear(/^loud/, 0.2 - 0.8);
    await expect(page.locator('#notice')).toBeHidden();
    await visitor.open('loud.wav');
  }
});

test('what 0.4.0 stored opens whole: each entry has the mix and the partner that it had, and a new one neither', async ({
  visitor,
  page,
}) => {
  await store(visitor, FROM_0_4_0);
  for (const chosen of ['Room', 'new.wav']) {
    await visitor.open(chosen);
    await expect(page.locator('#mix')).toHaveValue(chosen === 'Room' ? '30' : '100');
    await visitor.playSteady(0.1);
    for (const [name, [left, right]] of Object.entries(FROM_0_4_0.heard)) {
      await page.getByTitle(name, { exact: true }).click();
      await visitor.expectImpulse(name);
      await visitor.speakers.expectSteady(0.1 * left, 0.1 * right, 3);
    }
    await visitor.addImpulses(visitor.wav('new.wav', [[-20]]));
    await visitor.speakers.expectSteady(-0.1);
    await expect(page.locator('#notice')).toBeHidden();
  }
});

test('of two stored pairs with the same names, the newer keeps its mix and gets its own right side', async ({
  visitor,
}) => {
  const impulses = ['L', 'R', 'L', 'R'].map((side, n) => ({
    id: `own-${n}`,
    name: `c_${side}.wav`,
    order: n,
    sampleRate: 48_000,
    channels: [[(n + 1) / 10]],
  }));
  await store(visitor, {
    impulses,
    settings: { impulseId: 'own-2', leftSides: {}, byImpulse: { 'own-1+own-2': { mixPercent: 50 } } },
  });
  await visitor.open('c_L.wav (2)');
  await visitor.playSteady(0.1);
  await visitor.speakers.expectSteady(0.065, 0.07, 3);
});

const DAMAGED: [string, Stored, RegExp][] = [
  [
    'nonsense in its records',
    { settings: { gainDb: 900, mode: 7, layouts: null }, impulses: [{ id: 1, channels: [] } as never] },
    /damaged and was skipped/,
  ],
  [
    'taps that are not numbers',
    { settings: { impulseId: 'own-3-4' }, impulses: [{ ...FORMAT_1.impulses[1], channels: [[Number.NaN]] }] },
    /unit.wav could not be used/,
  ],
  ['no stores', { hasStores: false }, /Storage is damaged/],
  ['a newer format', { version: 2, settings: {} }, /newer version.*left as it is/],
];
for (const [fault, stored, message] of DAMAGED) {
  test(`storage with ${fault} is reported, and the page works`, async ({ visitor }) => {
    await store(visitor, stored);
    await visitor.open();
    await expect(visitor.alert).toContainText(message);
    await visitor.useTaps('half.wav', [[0.5]]);
    await visitor.playSteady(0.5);
    await visitor.speakers.expectSteady(0.25);
  });
}

test('full storage is reported, and the page works', async ({ visitor, page }) => {
  await page.addInitScript(
    "IDBObjectStore.prototype.put = () => { throw new DOMException('Refused', 'QuotaExceededError'); }",
  );
  await visitor.open();
  await visitor.choose('Room');
  await expect(visitor.alert).toContainText('Storage is full');
  await visitor.openPlaying();
});

import type { OwnEntry } from '../impulses/entry.js';
import { allEntries, type Entry, pathOf, titleOf } from '../impulses/library.js';
import { excessDbOf, matchingOf, settingAt, settingsKeyOf } from '../impulses/own-settings.js';
import { pairingCells } from '../impulses/pairs.js';
import { ownEntries } from '../impulses/store.js';
import { watch } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { bindCheckbox, create, element, onClick, setShown, setText } from './dom.js';
import { duration } from './format.js';

const STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };

/** Controls that have their own use for the arrow keys. */
const STEERED = 'select, textarea, input:not([type=checkbox]), dialog';

/** A long list is drawn this many rows at a time, so that it does not hold up the start. */
const ROWS_PER_TURN = 100;

export function showImpulseList(): void {
  const { impulseId } = settings;
  const list = element('impulses');
  const search = element<HTMLInputElement>('impulse-filter');
  let rows = new Map<string, HTMLElement>();
  let turn: ReturnType<typeof setTimeout> | undefined;

  const showChosen = (): void => {
    const row = rows.get(keyOf(impulseId.value));
    for (const radio of list.querySelectorAll<HTMLInputElement>(':checked')) radio.checked = false;
    if (!row) return;
    (row.firstChild as HTMLInputElement).checked = true;
    // This scrolls the list alone: scrollIntoView would move the page as well.
    list.scrollTop = Math.min(
      row.offsetTop,
      Math.max(row.offsetTop + row.offsetHeight - list.clientHeight, list.scrollTop),
    );
  };
  // Rows that stay are left in place, so that the focus does too.
  const draw = (): void => {
    clearTimeout(turn);
    const kept = new Map<string, HTMLElement>();
    const shown = shownEntries();
    let made = 0;
    for (const [index, entry] of shown.entries()) {
      const key = keyOf(entry.id);
      const row = rows.get(key) ?? (made++ < ROWS_PER_TURN || entry.id === impulseId.value ? rowFor(entry) : undefined);
      row?.classList.toggle('same-folder', entry.folder === shown[index - 1]?.folder);
      if (row) kept.set(key, row);
    }
    for (const [key, row] of rows) if (!kept.has(key)) row.remove();
    let next = list.firstChild;
    for (const row of kept.values()) {
      if (row === next) next = row.nextSibling;
      else list.insertBefore(row, next);
    }
    rows = kept;
    if (made > ROWS_PER_TURN) turn = setTimeout(draw);
    setShown('no-match', shown.length === 0);
    showChosen();
  };
  watch([ownEntries], () => {
    search.hidden = ownEntries.value.length === 0;
    if (search.hidden) search.value = '';
    draw();
  });
  watch([impulseId, settings.byImpulse, ...pairingCells], () => {
    draw();
    const excessDb = excessDbOf(impulseId.value);
    const louder = matchingOf(impulseId.value) === 'auto' ? 'partly turned down' : `${excessDb} dB louder`;
    setText('unmatched', `(off: ${excessDb > 0 ? louder : 'exact gain'})`);
  });
  // The list shrinks when the controls below it appear.
  new ResizeObserver(showChosen).observe(list);
  search.addEventListener('input', draw);
  search.addEventListener('keydown', (event) => {
    if (event.key !== 'ArrowDown' && event.key !== 'Enter') return;
    event.preventDefault();
    const matches = shownEntries();
    const entry = matches.find(({ id }) => id === impulseId.value) ?? matches[0];
    if (entry) revealImpulse(entry.id);
  });
  list.addEventListener('change', ({ target }) => {
    impulseId.value = (target as HTMLInputElement).value;
  });
  bindCheckbox('match-loudness', settings.matchLoudness);

  const step = (by: number): void => {
    const entries = shownEntries();
    const index = entries.findIndex(({ id }) => id === impulseId.value);
    impulseId.value = entries.at((index < 0 ? Math.min(0, by) : index + by) % entries.length)?.id ?? impulseId.value;
  };
  onClick('previous-impulse', () => step(-1));
  onClick('next-impulse', () => step(1));
  addEventListener('keydown', (event) => {
    if (STEPS[event.key] && !event.altKey && !event.metaKey && !(event.target as Element).closest(STEERED))
      step(STEPS[event.key]);
  });
}

/** How much too loud an entry plays, where the visitor has asked for the exact gain of it or of what is blended in. */
function leapDbOf(id: string): number {
  const parts = [id, settingAt(settingsKeyOf(id), 'blendId')];
  return Math.max(...parts.map((part) => (matchingOf(part) === 'none' ? excessDbOf(part) : 0)));
}

/** A row is made again when its title or its mark changes. */
function keyOf(id: string): string {
  return `${id} ${titleOf(id)} ${leapDbOf(id)}`;
}

const { compare } = new Intl.Collator('en', { sensitivity: 'base' });
const PLAIN_LETTERS = [...'abcdefghijklmnopqrstuvwxyz', 'ae', 'oe', 'ss'];

/** Without case or accents. Letters such as ø and ł do not come apart, but they sort with a plain one. */
function plain(text: string): string {
  const plainLetter = (letter: string): string => PLAIN_LETTERS.find((each) => compare(each, letter) === 0) ?? letter;
  return text
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[\u00df-\u024f]/g, plainLetter);
}

/** Those whose folder and name have every word of the filter. */
export function shownEntries(): Entry[] {
  const words = plain(element<HTMLInputElement>('impulse-filter').value).split(/\s+/);
  return allEntries().filter((entry) => words.every((word) => plain(pathOf(entry)).includes(word)));
}

/** Chooses an entry, even one that the filter hides, and moves the focus to it. */
export function revealImpulse(id: string): void {
  const search = element<HTMLInputElement>('impulse-filter');
  if (!shownEntries().some((entry) => entry.id === id)) search.value = '';
  settings.impulseId.value = id;
  search.dispatchEvent(new Event('input'));
  element('impulses').querySelector<HTMLElement>(':checked')?.focus();
}

/** Files of a pack differ at the end of their names, so a long one is clipped at its start. */
function clippedAtStart(text: string, className = ''): HTMLElement {
  const span = create('span', { className: `clipped at-start ${className}` });
  span.append(create('bdi', { textContent: text }));
  return span;
}

function rowFor(entry: Entry | OwnEntry): HTMLElement {
  const label = create('label', { title: pathOf(entry) });
  const title = titleOf(entry.id) ?? entry.name;
  const folder = entry.folder ? `${entry.folder}/` : '';
  const leapDb = leapDbOf(entry.id);
  label.append(
    create('input', { type: 'radio', name: 'impulse', value: entry.id }),
    ...(entry.folder ? [clippedAtStart(entry.folder, 'hint folder')] : []),
    clippedAtStart(title.startsWith(folder) ? title.slice(folder.length) : title),
    leapDb > 0
      ? create('span', { className: 'badge', textContent: `loud: +${leapDb} dB` })
      : create('span', { className: 'hint', textContent: 'seconds' in entry ? duration(entry.seconds) : 'synthetic' }),
  );
  return label;
}

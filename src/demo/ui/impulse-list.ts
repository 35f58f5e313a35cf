import { LAYOUTS, type Layout } from '../impulses/layouts.js';
import { allEntries, type Entry, findOwn, layoutChoice, ownImpulses, removeImpulse } from '../impulses/library.js';
import { watch } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { bindCheckbox, bindChoice, create, element, onClick, setOptions, setShown } from './dom.js';
import { duration } from './format.js';

const STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1 };

/** Controls that have their own use for the arrow keys. */
const STEERED = 'select, input:not([type=checkbox]), dialog';

export function showImpulseList(): void {
  const { impulseId, layouts } = settings;
  watch([ownImpulses], () => element('impulses').replaceChildren(...allEntries().map(row)));
  bindChoice('impulses', impulseId);
  bindCheckbox('match-loudness', settings.matchLoudness);

  watch([impulseId, layouts, ownImpulses], () => {
    const { offered, chosen } = layoutChoice(impulseId.value);
    setOptions(
      'layout',
      offered.map((layout) => [layout, LAYOUTS[layout]]),
      chosen,
    );
    setShown('layout-field', offered.length > 1 || chosen !== 'plain');
    setShown('remove-impulse', Boolean(findOwn(impulseId.value)));
    revealChosen();
  });
  element('layout').addEventListener('change', () => {
    layouts.value = { ...layouts.value, [impulseId.value]: element<HTMLSelectElement>('layout').value as Layout };
  });
  onClick('remove-impulse', () => {
    removeImpulse(impulseId.value);
    focusChosenImpulse();
  });
  addEventListener('keydown', (event) => {
    const step = STEPS[event.key];
    if (!step || event.altKey || event.metaKey || (event.target as Element).closest(STEERED)) return;
    const entries = allEntries();
    const index = entries.findIndex(({ id }) => id === impulseId.value);
    impulseId.value = entries[(index + step + entries.length) % entries.length].id;
  });
}

export function focusChosenImpulse(): void {
  element('impulses').querySelector<HTMLElement>(':checked')?.focus();
}

/** Scrolls the list alone: scrollIntoView would move the page as well. */
function revealChosen(): void {
  const list = element('impulses');
  const chosen = list.querySelector(':checked')?.parentElement;
  if (!chosen) return;
  const least = chosen.offsetTop + chosen.offsetHeight - list.clientHeight;
  list.scrollTop = Math.min(chosen.offsetTop, Math.max(least, list.scrollTop));
}

function row({ id, name }: Entry): HTMLElement {
  const own = findOwn(id);
  const label = create('label', { title: name });
  label.append(
    create('input', { type: 'radio', name: 'impulse', value: id, checked: id === settings.impulseId.value }),
    create('span', { className: 'clipped', textContent: name }),
    create('span', {
      className: 'hint',
      textContent: own ? duration(own.channels[0].length / own.sampleRate) : 'synthetic',
    }),
  );
  return label;
}

// How the chosen impulse is read: its layout, its partner and their sides.
import { isPaired, LAYOUTS, type Layout } from '../impulses/layouts.js';
import { readingOf, titleOf } from '../impulses/library.js';
import { choosePartner, link, linkedTo, pairingCells } from '../impulses/pairs.js';
import { findOwn, ownEntries } from '../impulses/store.js';
import { watch } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { element, onClick, setOptions, setShown, setText } from './dom.js';
import { offerUndo } from './impulse-tools.js';

const { impulseId, layouts } = settings;

/** The file that an entry plays with, or '' if it plays alone. */
function partnerIdOf(id: string): string {
  return readingOf(id).ids.find((each) => each !== id) ?? '';
}

export function showLayoutFields(): void {
  watch([impulseId, ownEntries, ...pairingCells], () => {
    const { offered, layout, ids } = readingOf(impulseId.value);
    const own = findOwn(impulseId.value);
    const others = ownEntries.value
      .filter((entry) => entry !== own && entry.channelCount === own?.channelCount && entry.channelCount <= 2)
      .map(({ id, name }): [string, string] => [id, titleOf(id) ?? name]);
    const layoutOptions = offered.map((each): [string, string] => [each, LAYOUTS[each]]);
    setOptions('layout', layoutOptions, layout);
    setShown('layout-field', offered.length > 1 || layout !== 'plain');
    setOptions('partner', [['', 'None'], ...others], partnerIdOf(impulseId.value));
    setShown('partner-field', others.length > 0);
    const [left, right = ''] = ids.map((id) => titleOf(id) ?? '');
    // A line holds about twenty letters, so long names are shown from just before they differ.
    const alike = left.split('').findIndex((letter, at) => letter !== right[at]);
    const shown = (title: string): string => (alike > 12 ? `…${title.slice(alike - 5)}` : title);
    setText('left-side', `Left: ${shown(left)}`);
    setText('right-side', `Right: ${shown(right)}`);
    setShown('sides', isPaired(layout));
  });

  element('layout').addEventListener('change', () => {
    const layout = element<HTMLSelectElement>('layout').value as Layout;
    const own = findOwn(impulseId.value);
    const ids = [impulseId.value, (own && linkedTo(own)?.id) ?? impulseId.value];
    layouts.value = { ...layouts.value, ...Object.fromEntries(ids.map((id) => [id, layout])) };
  });
  onClick('swap-sides', () => {
    const [left, right] = readingOf(impulseId.value).ids.map(findOwn);
    if (left && right) link([[right, left]]);
  });

  // Arrow keys choose every file that they pass. So while the menu has the focus, each choice takes back the one before.
  const menu = element<HTMLSelectElement>('partner');
  let takeBack: (() => void) | undefined;
  const keepChoice = (): void => {
    takeBack = undefined;
  };
  menu.addEventListener('blur', keepChoice);
  impulseId.onChange(keepChoice);
  menu.addEventListener('change', () => {
    const [own, other] = [impulseId.value, menu.value].map(findOwn);
    if (document.activeElement === menu) takeBack?.();
    if (!own || (other?.id ?? '') === partnerIdOf(own.id)) return;
    const news = other ? `Paired with ${titleOf(other.id)}.` : 'The two play apart.';
    takeBack = offerUndo(news, `${other ? 'pairing' : 'parting'} ${titleOf(own.id)}`, choosePartner(own, other));
  });
}

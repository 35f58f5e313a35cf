import { allEntries, ownImpulses } from '../impulses/library.js';
import { watch } from '../state/cell.js';
import { settings, shapeSettings } from '../state/settings.js';
import { bindCheckbox, bindChoice, bindSlider, element, onClick, setOptions, setShown } from './dom.js';
import { withoutExtension } from './format.js';
import { heldFilter, onClickTask, saveWav } from './tasks.js';

export function showShapePanel(): void {
  const { blendId, foldOpen } = settings;
  const all = Object.values(shapeSettings);
  const fold = element<HTMLDetailsElement>('fold');
  fold.open = foldOpen.value;
  fold.addEventListener('toggle', () => {
    foldOpen.value = fold.open;
  });

  watch([ownImpulses], () => {
    const others = allEntries().map(({ id, name }): [string, string] => [id, name]);
    setOptions('blend-with', [['', 'Nothing'], ...others], blendId.value);
  });
  bindSlider('length', settings.lengthPercent, '%');
  bindSlider('pre-delay', settings.preDelayMilliseconds, 'ms');
  bindCheckbox('trim', settings.trimOnset);
  bindCheckbox('reverse', settings.reverse);
  bindChoice('blend-with', blendId);
  bindSlider('blend', settings.blendPercent, '%');
  bindCheckbox('align', settings.blendAligned);
  watch(all, () => {
    // The fold may be shut, and its settings apply to every impulse.
    setShown(
      'shaped',
      all.some((setting) => !setting.isInitial),
    );
    for (const id of ['blend', 'align']) element<HTMLInputElement>(id).disabled = blendId.isInitial;
  });

  onClick('reset-shape', () => {
    for (const setting of all) setting.reset();
  });
  onClickTask('export', 'The export failed', async () => {
    const { shaped, name } = heldFilter();
    await saveWav(shaped, `${withoutExtension(name)} (shaped).wav`);
  });
}

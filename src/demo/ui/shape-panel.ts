import { filter, shownFilter } from '../audio/filter.js';
import { allEntries, pathOf } from '../impulses/library.js';
import { ownEntries } from '../impulses/store.js';
import { watch } from '../state/cell.js';
import { resetShaping, settings, shapeSettings } from '../state/settings.js';
import { bindCheckbox, bindChoice, bindSlider, element, onClick, setOptions, setShown, setText } from './dom.js';
import { withoutExtension } from './format.js';
import { download, onClickTask } from './tasks.js';

export function showShapePanel(): void {
  const { blendId, foldOpen } = settings;
  const all = Object.values(shapeSettings);
  const fold = element<HTMLDetailsElement>('fold');
  fold.open = foldOpen.value;
  fold.addEventListener('toggle', () => {
    foldOpen.value = fold.open;
  });

  watch([ownEntries, foldOpen], () => {
    // A thousand options are made only once they can be seen.
    if (!foldOpen.value) return;
    const others = allEntries().map((entry): [string, string] => [entry.id, pathOf(entry)]);
    setOptions('blend-with', [['', 'Nothing'], ...others], blendId.value);
  });
  bindSlider('decay', settings.decayPercent, '%');
  bindSlider('high-decay', settings.highDecayPercent, '%');
  bindSlider('size', settings.sizePercent, '%');
  bindCheckbox('minimum-phase', settings.minimumPhase);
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

  filter.onChange((held) => {
    setText('shape-warning', held?.warnings.join(' ') ?? '');
    setShown('shape-warning', Boolean(held?.warnings.length));
  });

  onClick('reset-shape', resetShaping);
  onClickTask('export', 'The export failed', async () => {
    const [{ shaped, name }, { Take }] = await Promise.all([shownFilter(), import('../audio/take.js')]);
    const take = new Take(shaped.sampleRate, shaped.channels.length);
    take.append(shaped.channels);
    download(take.toBlob(), `${withoutExtension(name)} (shaped).wav`);
  });
}

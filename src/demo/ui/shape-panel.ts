import { filter } from '../audio/filter.js';
import { takeChoice } from '../impulses/choice.js';
import { allEntries, pathOf, titleOf } from '../impulses/library.js';
import { ownEntries } from '../impulses/store.js';
import { runJob } from '../jobs/run-job.js';
import { watch } from '../state/cell.js';
import { settings, shapeSettings } from '../state/settings.js';
import { bindCheckbox, bindChoice, bindSlider, element, onClick, setOptions, setShown, setText } from './dom.js';
import { fileNameOf } from './format.js';
import { download, onClickTask } from './tasks.js';

export function showShapePanel(sampleRate: number): void {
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
    const others = allEntries().map((entry): [string, string] => [
      entry.id,
      titleOf(entry.id) === entry.name ? pathOf(entry) : `${titleOf(entry.id)}`,
    ]);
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
    // The fold may be shut.
    setShown(
      'shaped',
      all.some((setting) => !setting.isInitial),
    );
    for (const id of ['blend', 'align']) element<HTMLInputElement>(id).disabled = blendId.isInitial;
  });

  filter.onChange((held) => {
    const text = (held?.warnings ?? []).join(' ');
    setText('shape-warning', text);
    setShown('shape-warning', text !== '');
  });

  onClick('reset-shape', () => {
    for (const setting of all) setting.reset();
  });
  onClickTask('export', 'The export failed', async () => {
    const { titles, recipeAt } = takeChoice();
    const [recipe, { Take }] = await Promise.all([recipeAt(sampleRate), import('../audio/take.js')]);
    const { shaped } = await runJob('prepare', recipe, undefined, 'export');
    const take = new Take(shaped.sampleRate, shaped.channels.length);
    take.append(shaped.channels);
    download(take.toBlob(), `${fileNameOf(...titles)} (shaped).wav`);
  });
}

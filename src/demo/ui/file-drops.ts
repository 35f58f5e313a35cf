// The ways in for impulse files. The code that reads them is loaded on first use.
import type { Player } from '../audio/player.js';
import { PASTED_NAME } from '../impulses/entry.js';
import type { Arrival } from '../impulses/packs.js';
import { notify, notifyError } from '../state/notices.js';
import { answerOf, element, isTyping, onClick, onFilesPicked } from './dom.js';

export function acceptImpulseFiles(sampleRate: number, player: Player): void {
  // Batches wait their turn, as they may have questions to ask.
  let queue = Promise.resolve(true);
  const enqueue = (arrivals: Arrival[]): Promise<boolean> => {
    queue = queue
      .then(async () => (await import('./add-files.js')).addFiles(arrivals, sampleRate, player))
      .catch((error) => {
        notifyError('The files were not added', error);
        return false;
      });
    return queue;
  };
  const enqueueText = async (text: string | undefined): Promise<boolean> =>
    !text?.trim() || enqueue([new File([text], PASTED_NAME)]);
  onFilesPicked('add-impulses', 'impulse-files', enqueue);
  onFilesPicked('add-folder', 'impulse-folder', enqueue);
  onClick('paste-equaliser', async () => {
    const field = element<HTMLTextAreaElement>('paste-text');
    field.select();
    if ((await answerOf('paste')) !== 'add') return;
    const text = field.value;
    field.value = '';
    // Text that is refused comes back, to be corrected.
    if (!(await enqueueText(text))) field.value ||= text;
  });

  const take = (data: DataTransfer | null): void => {
    // A folder can be asked for only during the event.
    const arrivals = [...(data?.items ?? [])].flatMap((item) => {
      const entry = item.webkitGetAsEntry();
      return (entry?.isDirectory ? entry : item.getAsFile()) ?? [];
    });
    if (arrivals.length > 0) enqueue(arrivals);
    else enqueueText(data?.getData('text/plain'));
  };
  let highlighted: Element | undefined;
  const highlight = (target?: Element): void => {
    highlighted?.classList.remove('drop-target');
    highlighted = target;
    highlighted?.classList.add('drop-target');
  };
  /** A file goes to the source or to a field for one if it is dropped there, and from anywhere else to the list. */
  const targetOf = ({ target, dataTransfer }: DragEvent): Element => {
    const hasFiles = dataTransfer?.types.includes('Files') && target instanceof Element;
    return (hasFiles && target.closest('#source-panel, .takes-file')) || element('library');
  };
  addEventListener('dragover', (event) => {
    const isWanted =
      !isTyping(event) && event.dataTransfer?.types.some((type) => type === 'Files' || type === 'text/plain');
    highlight(isWanted ? targetOf(event) : undefined);
    if (isWanted) event.preventDefault();
  });
  addEventListener('dragleave', () => highlight());
  addEventListener('drop', (event) => {
    highlight();
    const { dataTransfer } = event;
    if (!dataTransfer || (isTyping(event) && !dataTransfer.types.includes('Files'))) return;
    event.preventDefault();
    const target = targetOf(event);
    if (target === element('library')) take(dataTransfer);
    else if (dataTransfer.files.length > 1)
      notify('Only one file can go there. Drop one, or drop impulse responses on their list.');
    else if (target === element('source-panel')) void player.startClip(dataTransfer.files[0]);
    else {
      const field = target.querySelector('input') as HTMLInputElement;
      field.files = dataTransfer.files;
      field.dispatchEvent(new Event('change'));
    }
  });
  addEventListener('paste', (event) => isTyping(event) || take(event.clipboardData));
}

// The ways in for impulse files. What reads them is downloaded at the first.
import type { Player } from '../audio/player.js';
import type { Arrival } from '../impulses/packs.js';
import { notifyError } from '../state/notices.js';
import { answerOf, element, isTyping, onClick, onFilesPicked } from './dom.js';

export function acceptImpulseFiles(sampleRate: number, player: Player): void {
  // Batches wait their turn, as they may have questions to ask.
  let queue = Promise.resolve();
  const enqueue = (arrivals: Arrival[]): void => {
    queue = queue
      .then(async () => (await import('./add-files.js')).addFiles(arrivals, sampleRate, player))
      .catch((error) => notifyError('The files were not added', error));
  };
  const enqueueText = (text: string | undefined): void => {
    if (text?.trim()) enqueue([new File([text], 'Pasted equaliser.txt')]);
  };
  onFilesPicked('add-impulses', 'impulse-files', enqueue);
  onFilesPicked('add-folder', 'impulse-folder', enqueue);
  onClick('paste-equaliser', async () => {
    if ((await answerOf('paste')) === 'add') enqueueText(element<HTMLTextAreaElement>('paste-text').value);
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
  const highlight = (isOver: boolean): boolean => element('library').classList.toggle('drop-target', isOver);
  addEventListener('dragover', (event) => {
    if (
      highlight(
        !isTyping(event) &&
          Boolean(event.dataTransfer?.types.some((type) => type === 'Files' || type === 'text/plain')),
      )
    )
      event.preventDefault();
  });
  addEventListener('dragleave', () => highlight(false));
  addEventListener('drop', (event) => {
    highlight(false);
    if (isTyping(event) && !event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    take(event.dataTransfer);
  });
  addEventListener('paste', (event) => isTyping(event) || take(event.clipboardData));
}

import type { Player } from '../audio/player.js';
import { NOT_FETCHED } from '../jobs/not-fetched.js';
import { watch } from '../state/cell.js';
import { unsavedWarning } from '../state/database.js';
import { dismissNotices, notices } from '../state/notices.js';
import { create, element, onClick, setShown, setText } from './dom.js';

/** A context takes a moment to start, and that is no news. */
const GRACE_MILLISECONDS = 500;

export function showNotices(): void {
  // Every part that loads on demand passes this way, and the browser's own words for it are a script's address.
  addEventListener('vite:preloadError', (event) => {
    (event as Event & { payload: Error }).payload.message = NOT_FETCHED;
  });
  onClick('dismiss', dismissNotices);
  watch([unsavedWarning], () => {
    setText('unsaved', unsavedWarning.value);
    setShown('unsaved', unsavedWarning.value !== '');
  });
  watch([notices], () => {
    element('notice-lines').replaceChildren(...notices.value.map((textContent) => create('p', { textContent })));
    setShown('notice', notices.value.length > 0);
  });
}

export function showSuspension(context: AudioContext, player: Player): void {
  const update = (): void => setShown('suspended', Boolean(player.playing.value) && context.state !== 'running');
  const updateSoon = (): unknown => setTimeout(update, GRACE_MILLISECONDS);
  context.addEventListener('statechange', updateSoon);
  player.playing.onChange(updateSoon);
  onClick('resume', () => context.resume().then(update));
}

import { NOT_FETCHED } from '../jobs/not-fetched.js';
import { watch } from '../state/cell.js';
import { unsavedWarning } from '../state/database.js';
import { dismissNotices, notices } from '../state/notices.js';
import { create, element, onClick, setShown, setText } from './dom.js';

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
  keepFocusInSight();
}

function keepFocusInSight(): void {
  const floating = element('floating');
  new ResizeObserver(() =>
    document.documentElement.style.setProperty('--notices', `${floating.offsetHeight}px`),
  ).observe(floating);
  let lastFocused: HTMLElement | undefined;
  element('workbench').addEventListener('focusin', ({ target }) => {
    lastFocused = target as HTMLElement;
  });
  // These buttons go with their notices. After a click with a pointer, the page stays where it is.
  for (const id of ['dismiss', 'resume']) {
    onClick(id, ({ detail }) =>
      (lastFocused?.offsetParent ? lastFocused : element('play')).focus({ preventScroll: detail > 0 }),
    );
  }
}

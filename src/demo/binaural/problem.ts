import { setShown, setText } from '../ui/dom.js';

function report(text: string): void {
  setText('problem', text);
  setShown('problem', text !== '');
}

/** Shows the failure of `work` until the next is tried. */
export function attempt(subject: string, work: () => Promise<void>): Promise<void> {
  report('');
  return work().catch((error: Error) =>
    error.name === 'AbortError' ? undefined : report(`${subject}: ${error.message}`),
  );
}

// Takes stay in memory, because a download can fail unseen.
import type { Take } from '../audio/take.js';
import { notifyError } from '../state/notices.js';
import { onClick, setShown } from './dom.js';
import { duration } from './format.js';
import { download } from './tasks.js';

interface Kept {
  take: Take;
  fileName: string;
}

export class KeptTakes {
  private finished: Kept | undefined;
  /** The last recording that was cancelled. It never takes the place of a finished one. */
  private cancelled: Kept | undefined;
  private readonly unsaved = new Set<Kept>();

  /** `tell` is given the outcome of a press of one of the buttons. */
  constructor(tell: (text: string) => void) {
    onClick('save-again', () => {
      const wanted = this.unsaved.size > 0 ? [...this.unsaved] : [this.finished ?? this.cancelled];
      for (const kept of wanted) if (kept) tell(this.save(kept));
    });
    onClick('save-cancelled', () => this.cancelled && tell(this.save(this.cancelled)));
  }

  get hasUnsaved(): boolean {
    return this.unsaved.size > 0;
  }

  /** Saves a take, and returns what to say of that. */
  finish(take: Take, fileName: string): string {
    this.finished = { take, fileName };
    this.showButtons();
    return this.save(this.finished);
  }

  keepCancelled(take: Take): void {
    if (take.frames > 0) this.cancelled = { take, fileName: 'Cancelled recording.wav' };
    this.showButtons();
  }

  private save(kept: Kept): string {
    const { take, fileName } = kept;
    try {
      download(take.toBlob(), fileName);
      this.unsaved.delete(kept);
      return `Saved ${duration(take.seconds)}${take.isSilent ? ' of silence' : ''} as ${fileName}`;
    } catch (error) {
      this.unsaved.add(kept);
      notifyError('The take is still here, but was not saved. Press Save again', error);
      return 'Not saved yet.';
    }
  }

  private showButtons(): void {
    setShown('save-again', Boolean(this.finished ?? this.cancelled));
    setShown('save-cancelled', Boolean(this.finished && this.cancelled));
  }
}

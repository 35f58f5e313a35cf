// Takes stay in memory, because a download can fail unseen.
import type { Take } from '../audio/take.js';
import { notify, notifyError } from '../state/notices.js';
import { element, onClick, setOptions, setShown, setText } from './dom.js';
import { duration } from './format.js';
import { download } from './tasks.js';

const MAX_KEPT = 8;

interface Kept {
  take: Take;
  fileName: string;
  isCancelled: boolean;
  hasFailed?: boolean;
  fitting?: Promise<void>;
}

export class KeptTakes {
  private readonly kept: Kept[] = [];
  /** What Save again saves. A cancelled recording never takes the place of a finished one. */
  private chosen: Kept | undefined;

  /** `tell` is given the outcome of a press of one of the buttons. */
  constructor(tell: (text: string) => void) {
    const saveAll = async (wanted: (Kept | undefined)[]): Promise<void> => {
      for (const kept of wanted) if (kept) tell(await this.save(kept));
    };
    onClick('save-again', () =>
      saveAll([...new Set([...this.kept.filter(({ hasFailed }) => hasFailed), this.chosen])]),
    );
    onClick('save-cancelled', () => saveAll([this.lastCancelled]));
    element('kept-takes').addEventListener('change', ({ target }) => {
      this.chosen = this.kept[(target as HTMLSelectElement).selectedIndex];
      this.show();
    });
  }

  get hasUnsaved(): boolean {
    return this.kept.some(({ hasFailed }) => hasFailed);
  }

  private get lastCancelled(): Kept | undefined {
    return this.kept.findLast(({ isCancelled }) => isCancelled);
  }

  /** Saves a take, and returns what to say of that. */
  finish(take: Take, fileName: string): Promise<string> {
    return this.save(this.keep({ take, fileName, isCancelled: false }));
  }

  keepCancelled(take: Take): void {
    if (take.frames > 0) this.keep({ take, fileName: 'Cancelled recording.wav', isCancelled: true });
  }

  private keep(kept: Kept): Kept {
    this.kept.push(kept);
    if (!kept.isCancelled || this.chosen?.isCancelled !== false) this.chosen = kept;
    const oldest = this.kept.findIndex((each) => !each.hasFailed && each !== this.chosen && each !== kept);
    if (this.kept.length > MAX_KEPT && oldest >= 0) {
      const [{ fileName, isCancelled }] = this.kept.splice(oldest, 1);
      if (isCancelled) notify(`The page keeps ${MAX_KEPT} takes, so the oldest ${fileName} can no longer be saved.`);
    }
    this.show();
    return kept;
  }

  private async save(kept: Kept): Promise<string> {
    const { take, fileName } = kept;
    try {
      kept.fitting ??= take.fit();
      await kept.fitting;
      download(take.toBlob(), fileName);
      kept.hasFailed = false;
      const fitted = take.gainDb < 0 ? `, turned down by ${(-take.gainDb).toFixed(1)} dB to fit,` : '';
      return `Saved ${duration(take.seconds)}${take.isSilent ? ' of silence' : fitted} as ${fileName}`;
    } catch (error) {
      Object.assign(kept, { hasFailed: true, fitting: undefined });
      notifyError('The take is still here, but was not saved. Press Save again', error);
      return 'Not saved yet.';
    }
  }

  private show(): void {
    const { kept, chosen } = this;
    setText('save-again', `Save again: ${chosen?.fileName}`);
    setShown('save-again', Boolean(chosen));
    setShown('save-cancelled', Boolean(this.lastCancelled) && this.lastCancelled !== chosen);
    const options = kept.map(({ take, fileName }, index): [string, string] => [
      `${index}`,
      `${fileName}, ${duration(take.seconds)}`,
    ]);
    setOptions('kept-takes', options, `${chosen && kept.indexOf(chosen)}`);
    setShown('kept-takes', kept.length > 1);
  }
}

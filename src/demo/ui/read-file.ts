// Reads one file of a batch as an impulse, and asks about what it leaves open.
import { ConvolverError, type LoadedImpulse, loadCurve, loadImpulse, type RawFormat } from 'worklet-convolver/impulse';
import { MAX_TAPS } from '../../common/limits.js';
import { isEqualiser } from '../../formats/text/equaliser/read.js';
import type { Player } from '../audio/player.js';
import { endingOf, PASTED_NAME } from '../impulses/entry.js';
import { pathOf } from '../impulses/library.js';
import type { PackFile } from '../impulses/packs.js';
import type { NewImpulse } from '../impulses/store.js';
import { answerOf, element, setShown, setText } from './dom.js';
import { duration } from './format.js';

/** Few rooms ring this long, and most songs do. */
const LONG_SECONDS = 20;

/** In a pack, a file with no header may be raw samples only if its name says so. */
const MAY_BE_RAW = /\.(?:raw|pcm|dbl|f32|f64|bin)$/i;

/** The rate that a name such as "corr-44.1k" or "96000" states. Of a path, the last part that states one counts. */
function rateIn(path: string): number | undefined {
  const usual = /(?<!\d)(?:44|48|88|96|176|192|352|384)(?=[.,_]?\d?\s?k|[0-48]00(?!\d)|1?(?:\.\w+)?(?:$|\/))/;
  // These could be a number of bits, so they need a k or all their digits.
  const rarer = /(?<!\d)(?:11|16|22|24|32|64)(?=(?:[.,_]\d+)?\s?k(?:hz|\b)|0[025][05](?!\d))/;
  const kilohertz = Number(path.match(new RegExp(`${usual.source}|${rarer.source}`, 'gi'))?.at(-1));
  return (kilohertz % 11 === 0 ? (kilohertz / 11) * 11_025 : 1000 * kilohertz) || undefined;
}

async function holdsEqualiser(file: File): Promise<boolean> {
  return isEqualiser(new Uint8Array(await file.slice(0, 2 ** 14).arrayBuffer()));
}

/** Rows of hertz and dB, as an equaliser's text. Undefined for any other file, such as taps beside their numbers. */
async function curveTextOf(file: File): Promise<string | undefined> {
  if (await holdsEqualiser(file)) return undefined;
  const curve = await loadCurve(file).catch(() => undefined);
  if (!curve || curve[curve.length - 1].frequencyHz <= 2 * curve.length) return undefined;
  // A curve's reader skips a line such as Preamp as a title.
  const settings = (await file.text()).match(/^\s*[a-z].*:.*\n/gim) ?? [];
  return `${settings.join('')}GraphicEQ: ${curve.map(({ frequencyHz, gainDb }) => `${frequencyHz} ${gainDb}`).join('; ')}`;
}

interface Answer {
  button: string;
  format: RawFormat;
  assumeSampleRate: number;
}

/** Reads the files of one drop or pick, in order. An answer can stand for the later files of the same kind. */
export class BatchReader {
  isCancelled = false;
  /** The file that the visitor chose to play. */
  source: PackFile | undefined;
  private readonly sampleRate: number;
  private readonly player: Player;
  private readonly answers = new Map<string, Answer>();

  constructor(sampleRate: number, player: Player) {
    this.sampleRate = sampleRate;
    this.player = player;
  }

  /** Undefined if the visitor would rather not have it as an impulse. `later` are the files still to come. */
  async read(packed: PackFile, later: PackFile[]): Promise<NewImpulse | undefined> {
    const { folder, name } = packed;
    const impulse = await this.decode(packed, later);
    if (impulse?.channels.every((taps) => !taps.some(Boolean))) throw new Error('It is silent: every sample is zero.');
    if (impulse && (impulse.channels[0].length * this.sampleRate) / impulse.sampleRate > MAX_TAPS)
      throw new Error(
        `It is longer than the ${duration(MAX_TAPS / this.sampleRate)} that can be played at this rate. Shorten it.`,
      );
    return impulse && { ...impulse, folder, name };
  }

  private async decode(packed: PackFile, later: PackFile[]): Promise<Omit<NewImpulse, 'name'> | undefined> {
    const opened = await packed.open();
    const curveText = opened.name === PASTED_NAME && (await curveTextOf(opened));
    const file = curveText ? new File([curveText], PASTED_NAME) : opened;
    if (await holdsEqualiser(file)) {
      const impulse = await loadImpulse(file, { assumeSampleRate: this.sampleRate });
      return { ...impulse, equaliser: new Uint8Array(await file.arrayBuffer()) };
    }
    if (/\.sofa$/i.test(file.name))
      return { ...(await (await import('../impulses/sofa.js')).speakerPairOf(file)), layout: 'true-stereo' };

    const loaded = await this.load(file, packed, later);
    const impulse = loaded instanceof Error ? undefined : loaded;
    const seconds = impulse ? impulse.channels[0].length / impulse.sampleRate : Infinity;
    if (seconds > LONG_SECONDS) {
      const reason =
        loaded instanceof Error
          ? `cannot be an impulse response. ${loaded.message}`
          : `is ${duration(seconds)} long, and would ring for that long.`;
      setText('long-reason', `${packed.name} ${reason} Is it a sound to play?`);
      setShown('long-use', impulse !== undefined);
      const { button } = await this.ask('long', packed, later);
      if (button === 'source') {
        this.source = packed;
        void this.player.startClip(file);
      }
      if (button !== 'impulse') return undefined;
    }
    const count = impulse?.channels.length ?? 0;
    return impulse && { ...impulse, layout: count === 7 ? 'hesuvi' : count > 2 ? impulse.layout : undefined };
  }

  /** The error, for a file past the limits of an impulse. */
  private async load(file: File, packed: PackFile, later: PackFile[]): Promise<LoadedImpulse | Error> {
    try {
      return await loadImpulse(file);
    } catch (error) {
      const code = error instanceof ConvolverError && error.code;
      if (code === 'too-large') return error as Error;
      if (code !== 'needs-sample-rate' && code !== 'needs-format') throw error;
      const needsFormat = code === 'needs-format';
      if (needsFormat && packed.folder !== '' && !MAY_BE_RAW.test(file.name))
        throw new Error('It has no header that the page knows. If it holds raw samples, add it by itself.');
      const lack = needsFormat
        ? 'has no header that the page knows. If it holds raw little-endian samples, give their format and rate'
        : 'does not state its sample rate. Give the rate that it was made for';
      const mayBeCurve = !needsFormat && (await curveTextOf(file));
      const other = ' That reads it as taps. If its rows are hertz and dB, skip it, and give its text to Paste EQ.';
      setText('ask-reason', `${pathOf(packed)} ${lack}.${mayBeCurve ? other : ''}`);
      setShown('ask-format-field', needsFormat);
      const { button, format, assumeSampleRate } = await this.ask('ask', packed, later, code);
      if (button !== 'load') throw new Error(`It ${lack}.`);
      return loadImpulse(file, { format: needsFormat ? format : undefined, assumeSampleRate });
    }
  }

  private async ask(dialog: 'ask' | 'long', file: PackFile, later: PackFile[], question = ''): Promise<Answer> {
    const { name, folder } = file;
    const kindOf = (each: PackFile): string => `${endingOf(each.name)} ${dialog === 'ask' && rateIn(each.folder)}`;
    const key = `${dialog} ${question} ${kindOf(file)}`;
    const given = this.answers.get(key);
    if (given) return given;
    const alike = later.filter((other) => kindOf(other) === kindOf(file));
    const rate = element<HTMLInputElement>('ask-rate');
    if (dialog === 'ask') rate.valueAsNumber = rateIn(folder) ?? rateIn(name) ?? rate.valueAsNumber;
    const mayShare =
      dialog === 'long' ||
      Boolean(rateIn(folder)) ||
      alike.every((other) => [undefined, rateIn(name)].includes(rateIn(other.name)));
    const forAll = Object.assign(element<HTMLInputElement>(`${dialog}-all`), { checked: mayShare });
    setShown(`${dialog}-all-field`, alike.length > 0);
    setShown(`${dialog}-cancel`, later.length > 0);
    const button = await answerOf(dialog);
    const answer = {
      button,
      format: element<HTMLSelectElement>('ask-format').value as RawFormat,
      assumeSampleRate: rate.valueAsNumber,
    };
    this.isCancelled = button === '' || button === 'cancel';
    // Only one sound can be the source.
    if (forAll.checked) this.answers.set(key, button === 'source' ? { ...answer, button: 'skip' } : answer);
    return answer;
  }
}

// What the page should play, for a steady input.
export const INPUT = 0.01;

interface Settings {
  mix: number;
  isMatched: boolean;
  preDelay: number;
  blend?: Entry;
}

export interface Entry {
  name: string;
  /** The sum of its taps, as it is and when it is matched. */
  gain: number;
  matchedGain: number;
  isLoud: boolean;
  /** It has more than one tap. */
  isLong?: boolean;
  /** Left and right. Both hold the one array. */
  pair?: Entry[];
}

const loudest = (gains: number[]) => Math.max(...gains.map(Math.abs));
const matched = (gains: number[]) => gains.map((gain) => gain / loudest(gains));

export class Model {
  /** In the order in which they were added. */
  entries: Entry[] = [];
  removed: Entry[] = [];
  chosen!: Entry;
  usualMix = 100;
  /** The mix that the second tab shows, while it is being moved. */
  shownElsewhere = '';
  lastTake: { name: string; level: number } | undefined;
  private readonly own = new Map<string, Partial<Settings>>();

  get listed() {
    return this.entries.filter((entry) => !this.removed.includes(entry));
  }

  get sides() {
    return this.chosen.pair ?? [this.chosen];
  }

  get settings() {
    return this.settingsOf(this.chosen);
  }

  get stem() {
    return [this.chosen, this.settings.blend].flatMap((entry) => entry?.name.slice(0, -4) ?? []).join(' + ');
  }

  /** Left and right, before the library's rule has had its say on a blend. */
  private get mixedGains() {
    const { blend } = this.settings;
    const own = this.gainsAlone(this.chosen);
    return blend ? own.map((gain, side) => 0.75 * gain + 0.25 * this.gainsAlone(blend)[side]) : own;
  }

  get isTurnedDown() {
    const parts = [this.chosen, this.settings.blend ?? this.chosen];
    const isAllowed = this.chosen.isLong || parts.some((entry) => this.ownOf(entry).isMatched === false);
    return !isAllowed && loudest(this.mixedGains) > 2;
  }

  get gains() {
    const { blend, isMatched } = this.settings;
    const isWholeMatched = blend && isMatched && this.settingsOf(blend).isMatched;
    return isWholeMatched || this.isTurnedDown ? matched(this.mixedGains) : this.mixedGains;
  }

  get levels() {
    const wet = this.settings.mix / 100;
    return this.gains.map((gain) => INPUT * (wet * gain + 1 - wet));
  }

  isInUse(entry: Entry) {
    return Boolean(entry.pair) || [...this.own.values()].some(({ blend }) => blend === entry);
  }

  set(change: Partial<Settings>, isFirstTab = true) {
    const { mix, isMatched } = this.settings;
    if (change.mix !== undefined && isMatched && isFirstTab) this.usualMix = change.mix;
    this.own.set(this.keyOf(this.sides), {
      ...('isMatched' in change && { mix }),
      ...this.ownOf(this.chosen),
      ...change,
    });
  }

  pair(other: Entry) {
    const pair = [this.chosen, other];
    const [side, otherSide] = pair.map(({ name }) => / (l|r)/i.exec(name)?.[1].toLowerCase());
    if (side !== otherSide && (side === 'r' || otherSide === 'l')) pair.reverse();
    for (const entry of pair) this.unpair(entry);
    for (const entry of pair) entry.pair = pair;
  }

  unpair({ pair = [] }: Entry) {
    for (const entry of pair) entry.pair = undefined;
  }

  private keyOf(sides: Entry[]) {
    return `${sides.map((entry) => this.entries.indexOf(entry)).sort()}`;
  }

  private ownOf(entry: Entry): Partial<Settings> {
    const sides = entry.pair ?? [entry];
    const [first, second] = sides.map((side) => this.own.get(this.keyOf([side])));
    const { isMatched: _, ...ofFile } = first ?? second ?? {};
    return this.own.get(this.keyOf(sides)) ?? ofFile;
  }

  private settingsOf(entry: Entry): Settings {
    const own = this.ownOf(entry);
    const isMatched = own.isMatched ?? (entry.pair ?? [entry]).some(({ isLoud }) => isLoud);
    return { preDelay: 0, mix: isMatched ? this.usualMix : 100, ...own, isMatched };
  }

  private gainsAlone(entry: Entry) {
    const sides = entry.pair ?? [entry, entry];
    const gains = sides.map(({ gain }) => gain);
    if (!this.settingsOf(entry).isMatched) return gains;
    return entry.pair ? matched(gains) : sides.map(({ matchedGain }) => matchedGain);
  }
}

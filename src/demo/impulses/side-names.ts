// Finds the left and right files of a pair by their names.
import type { OwnEntry } from './entry.js';

/** A lone L or R or the word, as in "Hall L 48k" and "corr_left", or one that ends a word with a capital, as in "PlateL". */
const LONE_SIDE = /(?<!\p{Cased})(?:left|right|l|r)(?!\p{Cased})/giu;
const CAPITAL_SIDE = /(?<=\p{Ll})(?:Left|Right|L|R)(?!\p{Ll})/gu;

interface Marking {
  isLeft: boolean;
  /** The name without its side or its extension. */
  rest: string;
}

/** Each way in which a name could state a side, the last in the name first. */
function markingsOf(name: string): Marking[] {
  const stem = name.replace(/\.\w{1,5}$/, '');
  return [...stem.matchAll(LONE_SIDE), ...stem.matchAll(CAPITAL_SIDE)]
    .sort((a, b) => b.index - a.index)
    .map(({ 0: side, index }) => ({
      isLeft: /^l/i.test(side),
      rest: `${stem.slice(0, index)}/${stem.slice(index + side.length)}`.toLowerCase(),
    }));
}

type Named = Pick<OwnEntry, 'name' | 'folder' | 'channelCount'>;

/** Pairs each file with the first free one of its folder, width and `groupOf` whose name differs only in its side. */
export function pairsByName<File extends Named>(files: File[], groupOf?: (file: File) => unknown): [File, File][] {
  const unpaired = new Map<string, File[]>();
  const pairs = new Map<File, File>();
  for (const file of files.filter(({ channelCount }) => channelCount <= 2)) {
    const keysFor = (isOwnSide: boolean): string[] =>
      markingsOf(file.name).map(({ isLeft, rest }) =>
        [isLeft === isOwnSide, file.channelCount, groupOf?.(file), file.folder, rest].join('|'),
      );
    const other = keysFor(false)
      .flatMap((key) => unpaired.get(key) ?? [])
      .find((each) => !pairs.has(each));
    if (other) pairs.set(other, file);
    else for (const key of keysFor(true)) unpaired.set(key, [...(unpaired.get(key) ?? []), file]);
  }
  return [...pairs];
}

function sharedMarking(name: string, otherName: string): Marking | undefined {
  const others = markingsOf(otherName);
  return markingsOf(name).find(({ isLeft, rest }) =>
    others.some((other) => other.rest === rest && other.isLeft !== isLeft),
  );
}

/** Whether a file is the left of a pair, if the two paths say so. */
export function isLeftOf(path: string, partnerPath: string): boolean | undefined {
  const [own, other] = [path, partnerPath].map((each) => each.toLowerCase());
  // As in FL and FR, or Left/corr and Right/corr.
  const becomes = (left: string, right: string): boolean =>
    [...left.matchAll(/l/g)].some(
      ({ index }) => right === left.slice(0, index) + left.slice(index).replace(/^left/, 'right').replace(/^l/, 'r'),
    );
  if (becomes(own, other) || becomes(other, own)) return becomes(own, other);
  const [side, otherSide] = [path, partnerPath].map((each) => markingsOf(each)[0]?.isLeft);
  const nameOf = (each: string): string => each.slice(each.lastIndexOf('/') + 1);
  const shared = sharedMarking(nameOf(path), nameOf(partnerPath));
  return shared?.isLeft ?? (side === otherSide ? undefined : (side ?? !otherSide));
}

// The working copy, and the commit that it is compared with.
export type Version = 'ours' | 'other';

interface Entries {
  index: typeof import('worklet-convolver');
  core: typeof import('worklet-convolver/core');
  impulse: typeof import('worklet-convolver/impulse');
}

export const VERSIONS: Version[] = ['ours', 'other'];

export function entryOf<Name extends keyof Entries>(version: Version, name: Name): Promise<Entries[Name]> {
  return import(`/${version === 'ours' ? 'dist' : 'other'}/${name}.js`);
}

export const sleep = (seconds: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

export function quantile(values: number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(fraction * (values.length - 1))];
}

/**
 * A time for each contender, from its turns: the first one's median, times the median ratio to it within a round.
 * Best turns will not do for a difference of two renders, because a rare quick spell may reach only one of them.
 */
export function pairedMedians(contenders: number[][]): number[] {
  const [first] = contenders;
  const ratios = contenders.map((turns) => turns.map((time, round) => time / first[round]));
  return ratios.map((turns) => quantile(first, 0.5) * quantile(turns, 0.5));
}

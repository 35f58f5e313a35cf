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

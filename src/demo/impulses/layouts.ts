// Every layout comes down to one, two or four channels, so that any two impulses can be blended, exported and raced.
import { ambisonicToStereo, hesuviRoutes, type Impulse, joinImpulses, type Route } from 'worklet-convolver/impulse';

export const LAYOUTS = {
  plain: 'Mono or stereo',
  pair: 'True stereo, L and R pair',
  sides: 'Left and right, a file each',
  'true-stereo': 'True stereo',
  ambix: 'B-format, AmbiX',
  fuma: 'B-format, FuMa',
  hesuvi: 'HeSuVi headphones',
  'first-two': 'First two channels',
};

export type Layout = keyof typeof LAYOUTS;

/** The layouts that make sense for a file, the default first. `marked` is what the file itself suggests. */
export function layoutsFor(channelCount: number, canPair: boolean, marked: Layout | undefined): Layout[] {
  const byCount: Record<number, Layout[]> = {
    1: canPair ? ['plain', 'sides'] : ['plain'],
    2: canPair ? ['plain', 'pair'] : ['plain'],
    4: ['true-stereo', 'ambix', 'fuma', 'first-two'],
    7: ['first-two', 'hesuvi'],
    9: ['first-two', 'ambix', 'fuma'],
    14: ['hesuvi', 'first-two'],
    16: ['first-two', 'ambix', 'fuma'],
  };
  return [...new Set<Layout>([...(marked ? [marked] : []), ...(byCount[channelCount] ?? ['first-two'])])];
}

export function isPaired(layout: Layout): boolean {
  return layout === 'pair' || layout === 'sides';
}

/** `files` is one impulse, or for a pair the L file and the R file at one rate. */
export function applyLayout(files: Impulse[], layout: Layout): Impulse {
  const { channels } = files[0];
  switch (layout) {
    case 'pair':
    case 'sides':
      return joinImpulses(files);
    case 'first-two':
      return { ...files[0], channels: channels.slice(0, 2) };
    case 'hesuvi':
      return {
        ...files[0],
        channels: hesuviRoutes({ channels: channels.length as 7 | 14 }).map(({ channel }) => channels[channel]),
      };
    case 'ambix':
    case 'fuma':
      return ambisonicToStereo(files[0], { convention: layout });
    default:
      return files[0];
  }
}

/** The same filter as four channels. */
export function asTrueStereo(impulse: Impulse): Impulse {
  const [left, right = left, third] = impulse.channels;
  const silence = new Float32Array(left.length);
  return third ? impulse : { ...impulse, channels: [left, silence, silence, right] };
}

/** Levelling has to know that two of four channels meet in each output. */
export function routesOf({ channels }: Impulse): Route[] | undefined {
  if (channels.length !== 4) return undefined;
  return channels.map((_, channel) => ({ input: channel >> 1, output: channel & 1, channel }));
}

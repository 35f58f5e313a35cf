// Every layout comes down to one, two or four channels, so that any two impulses can be blended, exported and raced.
import { ambisonicToStereo, hesuviRoutes, type Impulse, type Route, trueStereoPair } from 'worklet-convolver/impulse';

export const LAYOUTS = {
  plain: 'Mono or stereo',
  pair: 'True stereo, L and R pair',
  'true-stereo': 'True stereo',
  ambix: 'B-format, AmbiX',
  fuma: 'B-format, FuMa',
  hesuvi: 'HeSuVi headphones',
  'first-two': 'First two channels',
};

export type Layout = keyof typeof LAYOUTS;

/** The layouts that make sense for a file, the default first. */
export function layoutsFor(channelCount: number, hasPartner: boolean): Layout[] {
  if (channelCount === 4) return ['true-stereo', 'ambix', 'fuma', 'first-two'];
  if (channelCount === 14) return ['hesuvi', 'first-two'];
  if (channelCount > 2) return ['first-two'];
  return hasPartner ? ['plain', 'pair'] : ['plain'];
}

/** `files` is one impulse, or for a pair the L file and the R file at one rate. */
export function applyLayout(files: Impulse[], layout: Layout): Impulse {
  const { channels, sampleRate } = files[0];
  switch (layout) {
    case 'pair':
      return trueStereoPair(files[0], files[1]);
    case 'first-two':
      return { sampleRate, channels: channels.slice(0, 2) };
    case 'hesuvi':
      return { sampleRate, channels: hesuviRoutes().map(({ channel }) => channels[channel]) };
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

// From the flags of `render` to the filter for an input of one rate and width.

import { ambisonicHeadphones } from '../binaural/ambisonic-headphones.js';
import { hrtfImpulse } from '../binaural/interpolate.js';
import { levelSetSteps } from '../binaural/level.js';
import { loadHrtf } from '../binaural/load-hrtf.js';
import { virtualSpeakers } from '../binaural/virtual-speakers.js';
import { checkChoice, checkInteger, checkRange } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import { runNow } from '../common/steps.js';
import { CONVENTIONS, type Convention, type Impulse, type Level } from '../common/types.js';
import { ambisonicToStereo, hesuviRoutes, joinImpulses } from '../impulse/layouts.js';
import type { LoadedImpulse } from '../impulse/load.js';
import { resampleImpulse } from '../impulse/resample.js';
import { checkPorts, type Routing, resolveRouting } from '../plan/routes.js';
import type { Signal } from '../render/signal.js';
import { numberIn } from './arguments.js';
import { IMPULSE_FLAGS, loadFileFor, loadNamedFile } from './files.js';
import { levelled, note, noteLevelling, warnOfGain } from './levels.js';

export const LAYOUT_FLAGS = {
  ...IMPULSE_FLAGS,
  layout: { type: 'string' },
  'ir-right': { type: 'string' },
  'ir-channel': { type: 'string' },
  outputs: { type: 'string' },
  azimuth: { type: 'string' },
  elevation: { type: 'string' },
} as const;

type Flags = Partial<Record<keyof typeof LAYOUT_FLAGS, string>>;

/** An impulse and its routes for an input. */
export type RoutedImpulse = (
  input: Pick<Signal, 'channels' | 'layout'>,
) => Promise<{ impulse: Impulse; routing: Routing }>;

/** Reads the impulse's files, for inputs at one rate, and levels it for each. */
export async function readRoutedImpulse(
  path: string,
  flags: Flags,
  level: Level,
  sampleRate: number,
): Promise<RoutedImpulse> {
  const equalisers: string[] = [];
  const load = async (file: string, rate: number): Promise<LoadedImpulse> => {
    const loaded = await loadFileFor(rate, file, flags);
    if (loaded.statesGain) equalisers.push(file);
    return loaded;
  };
  const routed = /\.sofa$/i.test(path)
    ? await readSofa(path, flags, level)
    : await readChannels(path, flags, sampleRate, load);
  return async (input) => {
    const { impulse: given, routing } = await routed(input);
    const impulse = levelled(path, given, level, routing.routes);
    if (equalisers.length > 0) warnOfGain(equalisers.join(' and '), impulse, 'Give --normalize peak-response');
    return { impulse, routing };
  };
}

async function readChannels(
  path: string,
  flags: Flags,
  sampleRate: number,
  load: (path: string, sampleRate: number) => Promise<LoadedImpulse>,
): Promise<RoutedImpulse> {
  if ((flags.azimuth ?? flags.elevation) !== undefined)
    throw invalidArgument('--azimuth and --elevation choose from an HRTF set. Give a .sofa file as the impulse.');
  const outputs = numberIn('--outputs', flags.outputs);
  const loaded = await load(path, sampleRate);
  let impulse: Impulse = loaded;
  if (flags['ir-right'] !== undefined) {
    const right = await load(flags['ir-right'], loaded.sampleRate);
    const [leftCount, rightCount] = [loaded, right].map(({ channels }) => channels.length);
    if (leftCount !== rightCount || leftCount > 2) {
      throw invalidArgument(
        `The impulses have ${leftCount} and ${rightCount} channel(s). --ir-right takes two mono files, or two stereo ones.`,
      );
    }
    impulse = joinImpulses([loaded, await resampleImpulse(right, loaded.sampleRate)]);
  }
  const channel = numberIn('--ir-channel', flags['ir-channel']);
  if (channel !== undefined) {
    if (flags.layout)
      throw invalidArgument('--ir-channel leaves one channel, which has no --layout. Give one of the two.');
    impulse = {
      ...impulse,
      channels: [impulse.channels[checkInteger('--ir-channel', channel, 1, impulse.channels.length) - 1]],
    };
  }

  // A file's own mark counts unless the flags ask for its channels as they are.
  const marked = impulse === loaded && outputs === undefined ? loaded.layout : undefined;
  const layout =
    flags.layout === undefined
      ? marked
      : checkChoice('--layout', flags.layout, ['true-stereo', 'hesuvi', 'ambix', 'fuma']);
  const count = impulse.channels.length;
  if (layout === 'ambix' || layout === 'fuma') impulse = ambisonicToStereo(impulse, { convention: layout });
  if (layout === 'true-stereo' && count !== 4) {
    throw invalidArgument(
      `--layout true-stereo takes 4 channels, and the impulse has ${count}. For an L and R pair, give --ir-right.`,
    );
  }
  if (layout === 'hesuvi' && count !== 7 && count !== 14)
    throw invalidArgument(`--layout hesuvi takes 7 or 14 channels, and the impulse has ${count}.`);
  return async ({ channels: inputs }) => {
    if (layout === 'hesuvi') return { impulse, routing: hesuviRouting(inputs, count as 7 | 14) };
    const routing = defaultRouting(inputs, impulse.channels.length, layout ? (outputs ?? 2) : outputs);
    if (!layout && impulse === loaded && count === 4 && routing.outputs === 2)
      note(`${path}: its 4 channels are taken as true stereo. For B-format, give --layout ambix or --layout fuma.`);
    return { impulse, routing };
  };
}

/** A mono input comes from one direction, and any other from virtual speakers. */
async function readSofa(path: string, flags: Flags, level: Level): Promise<RoutedImpulse> {
  const stray = (['ir-right', 'ir-channel', 'outputs', 'ir-rate', 'ir-format'] as const).find(
    (name) => flags[name] !== undefined,
  );
  if (stray) throw invalidArgument(`--${stray} does not apply to a SOFA file. Leave it out.`);
  const azimuth = numberIn('--azimuth', flags.azimuth);
  const elevation = numberIn('--elevation', flags.elevation);
  const stated =
    flags.layout === undefined ? undefined : checkChoice('--layout', flags.layout as Convention, CONVENTIONS);
  const direction = {
    azimuthDegrees: azimuth ?? 0,
    elevationDegrees: checkRange('--elevation', elevation ?? 0, -90, 90),
  };
  const exact = await loadNamedFile(path, (source) => loadHrtf(source, { normalize: 'none' }));
  // Any other level is for the filter that is made of the set.
  const { hrtf, gainDb } = runNow(levelSetSteps(exact, level === 'auto' ? level : 'none'));
  noteLevelling(path, gainDb, level);

  return async ({ channels: inputs, layout: marked }) => {
    if (stated && marked && stated !== marked)
      throw invalidArgument(`The input says that it is ${marked}, and --layout is ${stated}. Leave that flag out.`);
    const convention = stated ?? marked;
    if (convention) {
      if ((azimuth ?? elevation) !== undefined)
        throw invalidArgument('--azimuth and --elevation place a mono input, not an ambisonic one. Leave them out.');
      const order = [4, 9, 16].indexOf(inputs) + 1;
      if (order === 0 || (convention === 'fuma' && order > 1))
        throw invalidArgument(`The input has ${inputs} channel(s). --layout ambix takes 4, 9 or 16, and fuma takes 4.`);
      const { impulse, routes } = await ambisonicHeadphones(hrtf, { order, convention });
      return { impulse, routing: resolveRouting(impulse.channels.length, inputs, 2, routes) };
    }
    if (inputs === 1) return { impulse: hrtfImpulse(hrtf, direction), routing: resolveRouting(2, 1, 2) };
    if ((azimuth ?? elevation) !== undefined)
      throw invalidArgument(
        `--azimuth and --elevation place a mono input, and this one has ${inputs} channels. Mix it to mono, or leave them out.`,
      );
    checkSurround(inputs);
    const { impulse, routes } = virtualSpeakers(hrtf, { inputs: inputs as 2 | 6 | 8 });
    return { impulse, routing: resolveRouting(impulse.channels.length, inputs, 2, routes) };
  };
}

function checkSurround(inputs: number): void {
  if (![1, 2, 6, 8].includes(inputs))
    throw invalidArgument(
      `The input has ${inputs} channels. Headphone surround takes 1, 2, 6 or 8. For ambisonics, give a SOFA file and --layout.`,
    );
}

/** A mono input plays from both front speakers. */
function hesuviRouting(inputs: number, channels: 7 | 14): Routing {
  checkSurround(inputs);
  const routes = hesuviRoutes({ inputs: Math.max(2, inputs) as 2 | 6 | 8, channels });
  return resolveRouting(
    channels,
    inputs,
    2,
    routes.map((route) => ({ ...route, input: route.input % inputs })),
  );
}

/** The node's default routes, with as many outputs as they call for. */
function defaultRouting(inputs: number, channels: number, chosenOutputs: number | undefined): Routing {
  if ((channels === 7 || channels === 14) && inputs !== channels && (inputs > 1 || chosenOutputs === undefined)) {
    const asItIs =
      inputs === 1
        ? `For an output of ${channels} channels, give --outputs ${channels}`
        : 'Or take one with --ir-channel';
    throw invalidArgument(
      `The impulse has ${channels} channels. For surround on headphones, give --layout hesuvi. ${asItIs}.`,
    );
  }
  const outputs = chosenOutputs ?? (inputs > 1 ? inputs : channels === 4 ? 2 : channels);
  checkPorts("The input's channel count", inputs);
  checkPorts("The output's channel count", outputs);
  try {
    return resolveRouting(channels, inputs, outputs);
  } catch {
    throw invalidArgument(
      `An impulse of ${channels} channel(s) cannot take ${inputs} input channel(s) to ${outputs}. For n outputs, use an input of 1 or n channels, and an impulse of 1, n or n x n. Or give --layout or --ir-channel.`,
    );
  }
}

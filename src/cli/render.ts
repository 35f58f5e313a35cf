import { checkChoice } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import type { Level, Mode } from '../common/types.js';
import { LEVELS } from '../common/types.js';
import type { WavEncoding } from '../formats/audio/wav-writer.js';
import { normalizeImpulse } from '../impulse/level.js';
import { resampleImpulse } from '../impulse/resample.js';
import { ceilPowerOfTwo } from '../kernels/geometry.js';
import { sharedHeap } from '../kernels/shared-heap.js';
import { Mixer } from '../mixer/mixer.js';
import { transformHere } from '../mixer/transform-impulse.js';
import { checkTiming, compilePlan, planFittingFilter, planSpectra } from '../plan/compile.js';
import { checkPorts, type Routing, resolveRouting } from '../plan/routes.js';
import { numberIn, parse } from './arguments.js';
import { IMPULSE_FLAGS, loadFile } from './files.js';
import { openInput } from './input.js';
import { checkOutputPath, writeWav } from './output.js';
import { report } from './terminal.js';

const BLOCK_FRAMES = 2 ** 15;
const ENCODINGS: Record<string, WavEncoding> = { 32: 'f32', 24: 's24', 16: 's16' };

const FLAGS = {
  ...IMPULSE_FLAGS,
  'input-rate': { type: 'string' },
  'input-format': { type: 'string' },
  mode: { type: 'string' },
  'fft-size': { type: 'string' },
  normalize: { type: 'string' },
  wet: { type: 'string' },
  dry: { type: 'string' },
  bits: { type: 'string' },
  outputs: { type: 'string' },
  'no-tail': { type: 'boolean' },
  force: { type: 'boolean' },
} as const;

export async function render(args: string[]): Promise<void> {
  const { values: flags, positionals } = parse('render', args, ['INPUT', 'IMPULSE', 'OUTPUT.wav'], FLAGS);
  const [inputPath, impulsePath, outputPath] = positionals;
  const mode = checkChoice('--mode', flags.mode ?? 'zero-latency', ['zero-latency', 'single-fft']) as Mode;
  const level = checkChoice('--normalize', flags.normalize ?? 'none', LEVELS) as Level;
  const encoding = ENCODINGS[checkChoice('--bits', flags.bits ?? '32', Object.keys(ENCODINGS))];
  const fftSize = numberIn('--fft-size', flags['fft-size']);
  const wet = numberIn('--wet', flags.wet) ?? 1;
  const dry = numberIn('--dry', flags.dry) ?? 0;
  const force = flags.force ?? false;
  if (/\.(flac|mp3|ogg|opus|m4a|aac|aiff?|caf)$/i.test(outputPath))
    throw invalidArgument(`${outputPath} would hold a WAV file. End its name in .wav.`);
  checkOutputPath(outputPath, force);

  const input = await openInput(inputPath, flags);
  const loaded = await loadFile(impulsePath, 'ir', flags);
  const routing = routingFor(input.channels, loaded.channels.length, numberIn('--outputs', flags.outputs));
  const { channels, leadInFrames } = await resampleImpulse(normalizeImpulse(loaded, level, routing), input.sampleRate);
  const taps = channels[0].length;
  // A file has no deadlines, so the partitions can be long from the first tap on.
  const largestTick =
    mode === 'single-fft' ? undefined : Math.min(BLOCK_FRAMES, Math.max(2048, ceilPowerOfTwo(taps / 2)));
  const timing = checkTiming({ mode, fftSize, blockSize: BLOCK_FRAMES }, largestTick);
  const planned = planFittingFilter(planSpectra(taps, routing.routes, timing), routing, timing);
  const { spectra, levels } = transformHere(channels, planned.spectra);
  const mixer = new Mixer({ ...routing, ...timing }, sharedHeap());
  mixer.change(
    compilePlan(planned, levels, leadInFrames),
    spectra,
    { transition: 'cut', fadeFrames: 0, startFrame: -1 },
    0,
  );
  const gains = [wet, dry].map((gain) => Float32Array.of(gain));
  const blocks = function* (frames: number): Generator<Float32Array[]> {
    const [inputs, outputs] = [routing.inputs, routing.outputs].map((length) =>
      Array.from({ length }, () => new Float32Array(BLOCK_FRAMES)),
    );
    const delay = planned.plan.latencyFrames + leadInFrames;
    for (let at = 0; at < delay + frames; at += BLOCK_FRAMES) {
      const count = Math.min(BLOCK_FRAMES, Math.max(0, input.frames - at));
      if (count > 0) input.read(at, count, inputs);
      for (const channel of inputs) channel.fill(0, count);
      mixer.process(inputs, outputs, gains[0], gains[1], 0);
      const from = Math.max(0, delay - at);
      if (from < BLOCK_FRAMES) yield outputs.map((channel) => channel.subarray(from, delay + frames - at));
    }
  };

  const frames = input.frames + (flags['no-tail'] ? 0 : taps - leadInFrames - 1);
  const shape = { sampleRate: input.sampleRate, channels: routing.outputs, frames, encoding };
  const { peak, clipped } = await writeWav(outputPath, force, shape, blocks(frames));
  if (clipped > 0) {
    const peakDb = (20 * Math.log10(peak)).toFixed(2);
    report(
      `warning: ${clipped} samples clipped, with a peak of +${peakDb} dBFS. Lower --wet and --dry, try --normalize peak-response, or use --bits 32.`,
    );
  }
}

/** The node's default routes, with as many outputs as they call for. */
function routingFor(inputs: number, channels: number, chosenOutputs: number | undefined): Routing {
  const outputs = chosenOutputs ?? (inputs > 1 ? inputs : channels === 4 ? 2 : channels);
  checkPorts("The input's channel count", inputs);
  checkPorts("The output's channel count", outputs);
  try {
    return resolveRouting(channels, inputs, outputs);
  } catch {
    throw invalidArgument(
      `An impulse of ${channels} channel(s) cannot take ${inputs} input channel(s) to ${outputs}. For n outputs, use an input of 1 or n channels, and an impulse of 1, n or n x n.`,
    );
  }
}

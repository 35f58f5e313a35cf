import { checkChoice } from '../common/checks.js';
import { invalidArgument } from '../common/error.js';
import type { Level, Mode } from '../common/types.js';
import { LEVELS } from '../common/types.js';
import { buildEngine } from '../engine/build.js';
import { dryInput } from '../engine/filter.js';
import type { WavEncoding } from '../formats/audio/wav-writer.js';
import { normalizeImpulse } from '../impulse/level.js';
import { resampleImpulse } from '../impulse/resample.js';
import { ceilPowerOfTwo } from '../kernels/geometry.js';
import { sharedHeap } from '../kernels/shared-heap.js';
import { type CompiledPlan, compilePlan } from '../plan/compile.js';
import { checkPorts, type Routing, resolveRouting } from '../plan/routes.js';
import { numberIn, parse } from './arguments.js';
import { IMPULSE_FLAGS, loadFile } from './files.js';
import { type Input, openInput } from './input.js';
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
  const { channels } = await resampleImpulse(normalizeImpulse(loaded, level, routing), input.sampleRate);
  const taps = channels[0].length;
  const routes = routing.routes.map((route) => ({ ...route, gain: wet }));
  // A file has no deadlines, so the partitions can be long from the first tap on.
  const largestTick =
    mode === 'single-fft' ? undefined : Math.min(BLOCK_FRAMES, Math.max(2048, ceilPowerOfTwo(taps / 2)));
  const design = compilePlan(taps, { ...routing, routes }, { mode, fftSize, blockSize: BLOCK_FRAMES }, largestTick);

  const frames = input.frames + (flags['no-tail'] ? 0 : taps - 1);
  const shape = { sampleRate: input.sampleRate, channels: routing.outputs, frames, encoding };
  const { peak, clipped } = await writeWav(outputPath, force, shape, filtered(input, design, channels, dry, frames));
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

/** The first `frames` frames of the result, without the engine's latency. Each block is valid until the next. */
function* filtered(
  input: Input,
  design: CompiledPlan,
  channels: Float32Array[],
  dry: number,
  frames: number,
): Generator<Float32Array[]> {
  const engine = buildEngine(design, channels, sharedHeap());
  const inputs = makeBlocks(design.inputs);
  const outputs = makeBlocks(design.outputs);
  const [delayed] = makeBlocks(1);
  const { latencyFrames } = engine;
  for (let at = 0; at < latencyFrames + frames; at += BLOCK_FRAMES) {
    const count = Math.min(BLOCK_FRAMES, Math.max(0, input.frames - at));
    if (count > 0) input.read(at, count, inputs);
    for (const channel of inputs) channel.fill(0, count);
    engine.process(inputs, outputs);
    for (let output = 0; dry !== 0 && output < outputs.length; output++) {
      engine.readDry(dryInput(output, inputs.length), delayed);
      addScaled(outputs[output], delayed, dry);
    }
    const from = Math.max(0, latencyFrames - at);
    if (from < BLOCK_FRAMES) yield outputs.map((channel) => channel.subarray(from, latencyFrames + frames - at));
  }
}

function makeBlocks(channels: number): Float32Array[] {
  return Array.from({ length: channels }, () => new Float32Array(BLOCK_FRAMES));
}

function addScaled(target: Float32Array, source: Float32Array, gain: number): void {
  for (let frame = 0; frame < target.length; frame++) target[frame] += gain * source[frame];
}

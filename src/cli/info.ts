import { analyzeImpulse } from '../impulse/analyze.js';
import { planConvolution } from '../plan/filter-plan.js';
import { parse } from './arguments.js';
import { IMPULSE_FLAGS, loadFileFor, USUAL_RATE } from './files.js';
import { describePlan } from './plan.js';
import { print, printJson } from './terminal.js';

export async function info(args: string[]): Promise<void> {
  const { values: flags, positionals } = parse('info', args, ['IMPULSE'], {
    ...IMPULSE_FLAGS,
    json: { type: 'boolean' },
  });
  const [file] = positionals;
  const impulse = await loadFileFor(USUAL_RATE, file, flags);
  const { sampleRate } = impulse;
  const channels = impulse.channels.length;
  const frames = impulse.channels[0].length;
  const analysis = analyzeImpulse(impulse);
  const plans = {
    'zero-latency': planConvolution(frames),
    'single-fft': planConvolution(frames, { mode: 'single-fft' }),
  };
  if (flags.json) return printJson({ file, sampleRate, channels, frames, layout: impulse.layout, analysis, plans });

  const decibels = (gain: number): string => (Number.isFinite(gain) ? `${gain.toFixed(2)} dB` : 'silent');
  await print([
    `file          ${file}`,
    `sample rate   ${sampleRate} Hz`,
    `channels      ${channels}${impulse.layout ? `, B-format (${impulse.layout === 'fuma' ? 'FuMa' : 'AmbiX'})` : ''}`,
    `length        ${frames} frames (${analysis.seconds.toFixed(3)} s)`,
    `onset         ${(1000 * analysis.onsetSeconds).toFixed(2)} ms`,
    `energy gain   ${decibels(analysis.energyGainDb)}`,
    `peak gain     ${decibels(analysis.peakGainDb)}`,
    `RT60          ${analysis.rt60Seconds === null ? 'no decay to measure' : `${analysis.rt60Seconds.toFixed(3)} s`}`,
    ...Object.values(plans).map((plan) => describePlan(plan, sampleRate)),
  ]);
}

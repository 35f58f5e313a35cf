import type { OutputGuardNode } from 'worklet-convolver/microphone';
import { SAFE_PEAK } from '../../common/limits.js';
import { peakOf } from '../../common/samples.js';
import { Cell } from '../state/cell.js';

export interface Levels {
  inputPeak: number;
  outputPeak: number;
  isLimiting: boolean;
}

const READING_MILLISECONDS = 50;

/** The highest sample of a stereo node lately. Each reading overlaps the one before. */
function peakMeter(node: AudioNode): () => number {
  const { context } = node;
  const samples = new Float32Array(context.sampleRate > 48_000 ? 16_384 : 4096);
  const sides = node.connect(new ChannelSplitterNode(context, { numberOfOutputs: 2 }));
  const analysers = [0, 1].map(
    (side) => sides.connect(new AnalyserNode(context, { fftSize: samples.length }), side) as AnalyserNode,
  );
  const peakAt = (analyser: AnalyserNode): number => {
    analyser.getFloatTimeDomainData(samples);
    return peakOf(samples) || 0;
  };
  return () => Math.max(...analysers.map(peakAt));
}

/** `output` is what goes into the guard. */
export function followLevels(input: AudioNode, output: AudioNode, guard: OutputGuardNode): Cell<Levels> {
  const levels = new Cell<Levels>({ inputPeak: 0, outputPeak: 0, isLimiting: false });
  const [inputPeak, outputPeak] = [input, output].map(peakMeter);
  setInterval(() => {
    if (input.context.state !== 'running') return;
    const peak = outputPeak() * 10 ** (guard.gainDb / 20);
    levels.value = {
      inputPeak: inputPeak(),
      outputPeak: Math.min(SAFE_PEAK, peak),
      isLimiting: peak > SAFE_PEAK,
    };
  }, READING_MILLISECONDS);
  return levels;
}

// What docs/maintainers/changes.md says that a mono zero-latency node does with any run of calls, in float64 and with no engine.
import { directAt } from './signals.js';
import type { Call } from './stories.js';

const QUANTUM = 128;
export const BYPASS_FRAMES = 960;
const HURRIED_FRAMES = 1024;
const SHORT_FADE_FRAMES = 4096;

/** A gain on a straight line. */
class Line {
  from: number;
  to: number;
  start = 0;
  end = 0;

  constructor(level: number) {
    this.from = level;
    this.to = level;
  }

  at(frame: number): number {
    return frame >= this.end
      ? this.to
      : this.from + ((this.to - this.from) * (frame - this.start)) / (this.end - this.start);
  }

  move(to: number, start: number, frames: number): Line {
    if (this.to === to && start >= this.end) return this;
    return Object.assign(this, { from: this.at(start), to, start, end: start + frames });
  }

  isOver(frame: number): boolean {
    return this.to === 0 && frame >= this.end;
  }
}

interface Voice {
  gain: Line;
  input: Float64Array;
  /** The end of the last quantum in which its input had sound. */
  soundEnd: number;
  layers: { h: Float32Array; gain: Line }[];
}

type Change = Extract<Call, { h: Float32Array }> & { frame: number };

/** The output at every `stride`th frame, and NaN between. */
export function modelOutput(
  first: Float32Array,
  x: Float32Array,
  calls: Call[],
  { wet = 1, dry = 0, stride = 1 } = {},
): Float64Array {
  const y = new Float64Array(x.length).map((_, frame) => (frame % stride === 0 ? 0 : Number.NaN));
  const voiceOf = (h: Float32Array, gain: Line): Voice => ({
    gain,
    input: new Float64Array(x.length),
    soundEnd: -Infinity,
    layers: [{ h, gain: new Line(1) }],
  });
  const onQuantum = (frame: number): number => Math.ceil(frame / QUANTUM) * QUANTUM;
  let voices = [voiceOf(first, new Line(1))];
  let waiting: Change[] = [];
  const resets = new Set<number>();
  const bypassed = new Line(0);

  const make = (call: Call, now: number): void => {
    if (call.kind === 'bypass' && bypassed.to !== Number(call.bypass))
      bypassed.move(Number(call.bypass), now, now && BYPASS_FRAMES);
    if (call.kind === 'reset') resets.add(Math.max(now, onQuantum(call.when)));
    if (call.kind === 'cancel')
      waiting = waiting.filter(({ kind, when = 0 }) => kind !== 'schedule' || when < call.when);
    if (call.kind !== 'set' && call.kind !== 'schedule') return;
    const frame = Math.max(now, onQuantum(call.when ?? 0));
    if (call.kind === 'set')
      waiting = waiting.filter((old) => old.kind !== 'set' || (old.frame <= now && old.frame !== frame));
    waiting = [...waiting, { ...call, frame }].sort((a, b) => a.frame - b.frame);
  };

  /** Returns whether a change started. */
  const startChange = (now: number): boolean => {
    const frame = waiting.findLast((change) => change.frame <= now)?.frame ?? waiting[0]?.frame;
    const change = waiting.findLast((change) => change.frame === frame);
    if (!change) return false;
    const { h, fadeFrames } = change;
    const newest = voices[voices.length - 1];
    const ringsOut = change.transition === 'ring-out' && voices.length < 3;
    const needsRoom = !ringsOut && newest.layers.length === 3;
    if (needsRoom && frame - now <= HURRIED_FRAMES) {
      const frames = frame > now ? frame - now : HURRIED_FRAMES;
      for (const { gain } of newest.layers) if (gain.end > now + frames) gain.move(gain.to, now, frames);
    }
    const fadeLeft = newest.gain.end - now;
    const waitsForFade = ringsOut && change.when === undefined && fadeLeft > 0 && fadeLeft <= SHORT_FADE_FRAMES;
    if (frame > now || needsRoom || waitsForFade) return false;

    if (now === 0) voices = [voiceOf(h, new Line(1))];
    else if (ringsOut) {
      for (const { gain } of voices) gain.move(0, now, fadeFrames);
      voices.push(voiceOf(h, new Line(0).move(1, now, fadeFrames)));
    } else {
      for (const { gain } of newest.layers) gain.move(0, now, fadeFrames);
      newest.layers.push({ h, gain: new Line(0).move(1, now, fadeFrames) });
    }
    waiting = waiting.filter((change) => change.frame > now);
    return true;
  };

  const play = (now: number, inputGain: (frame: number) => number, outputGain: (frame: number) => number): void => {
    const end = Math.min(now + QUANTUM, x.length);
    for (const voice of voices) {
      const { input } = voice;
      for (let frame = now; frame < end; frame++) input[frame] = x[frame] * inputGain(frame) * voice.gain.at(frame);
      if (input.subarray(now, end).some(Boolean)) voice.soundEnd = end;
      for (let frame = Math.ceil(now / stride) * stride; frame < end; frame += stride) {
        for (const { h, gain } of voice.layers) {
          const level = outputGain(frame) * (1 - bypassed.at(frame)) * gain.at(frame);
          y[frame] += level * (wet * directAt(input, h, frame) + dry * input[frame]);
        }
      }
    }
  };

  for (let now = 0; now < x.length; now += QUANTUM) {
    for (const call of calls) if (call.at === now) make(call, now);
    while (startChange(now));
    const rising = (frame: number): number => (frame - now) / QUANTUM;
    const cutsSound = resets.has(now) && voices.some(({ soundEnd }) => soundEnd === now);
    if (resets.has(now)) {
      play(
        now,
        () => Number(cutsSound),
        (frame) => 1 - rising(frame),
      );
      for (const voice of voices) Object.assign(voice, { input: voice.input.fill(0), soundEnd: -Infinity });
    }
    play(now, cutsSound ? rising : () => 1, () => 1);
    const next = now + QUANTUM;
    for (let frame = now; frame < Math.min(next, x.length); frame++) y[frame] += bypassed.at(frame) * x[frame];
    for (const voice of voices) {
      const hasRungOut = (h: Float32Array): boolean => voice.gain.isOver(next) && next - voice.soundEnd >= h.length - 1;
      voice.layers = voice.layers.filter(({ h, gain }) => !gain.isOver(next) && !hasRungOut(h));
    }
    voices = voices.filter(({ layers }) => layers.length > 0);
  }
  return y;
}

// Writing a history's rings, and reading them as they are.
import { Int } from '../../kernels/int.js';
import { HistoryRecord, MAX_COUNT } from '../../plan/records.js';
import { kernels, setWord, word } from '../machine.js';
import { least } from './integers.js';

export function writeHistory(history: HistoryRecord, inlet: Int): void {
  const frames = history.quantumFrames;
  const ringFrames = history.ringFrames;
  let silentFrames = MAX_COUNT;
  for (let input = 0; input < history.inputs; input++) {
    const hasSound = kernels.sanitize(inlet + input * history.quantumStride, history.quantumStride);
    const silence = hasSound ? 0 : least(word(history.silences + input) + frames, MAX_COUNT);
    setWord(history.silences + input, silence);
    silentFrames = least(silentFrames, silence);
  }
  history.silentFrames = silentFrames;
  if (history.silentFrames >= ringFrames) {
    history.head = 0;
    history.heldFrames = 0;
    history.knownFrames = history.silentFrames;
    return;
  }

  const head = history.head;
  const beforeEnd = least(frames, ringFrames - head);
  for (let input = 0; input < history.inputs; input++) {
    const quantum = inlet + input * history.quantumStride;
    kernels.copy(ringOf(history, input) + head, quantum, beforeEnd);
    if (beforeEnd < frames) kernels.copy(ringOf(history, input), quantum + beforeEnd, frames - beforeEnd);
  }
  const held = history.heldFrames + frames;
  history.head = head + frames < ringFrames ? head + frames : head + frames - ringFrames;
  history.heldFrames = least(held, ringFrames);
  history.knownFrames = held > ringFrames ? ringFrames : least(history.knownFrames + frames, MAX_COUNT);
}

export function mixDry(history: HistoryRecord, delayFrames: Int, outlet: Int, outputs: Int, gain: Int): void {
  for (let output = 0; output < outputs; output++) {
    mixDelayed(history, output % history.inputs, delayFrames, outlet + output * history.quantumStride, gain);
  }
}

export function mixDelayed(history: HistoryRecord, input: Int, delayFrames: Int, target: Int, gain: Int): void {
  const frames = least(history.quantumFrames, history.heldFrames - delayFrames);
  if (frames <= 0) return;
  const start = positionOf(history, delayFrames + frames);
  const beforeEnd = least(frames, history.ringFrames - start);
  const first = target + history.quantumFrames - frames;
  kernels.mix(first, ringOf(history, input) + start, gain, beforeEnd, 1);
  if (beforeEnd < frames) kernels.mix(first + beforeEnd, ringOf(history, input), gain, frames - beforeEnd, 1);
}

export function ringOf(history: HistoryRecord, input: Int): Int {
  return history.rings + input * history.ringFrames;
}

/** Where in the rings the frame lies that came `age` frames before the next. */
export function positionOf(history: HistoryRecord, age: Int): Int {
  let position = history.head - age;
  while (position < 0) position += history.ringFrames;
  return position;
}

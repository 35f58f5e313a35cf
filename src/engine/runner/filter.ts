// A filter's quanta: cutting them into ticks, summing the stages, going idle, waking and catching up.
import { Int } from '../../kernels/int.js';
import { FilterRecord, HistoryRecord, StageRecord } from '../../plan/records.js';
import { FILTER_WORDS, kernels, STAGE_WORDS, setWord, stageAt, word } from '../machine.js';
import { mixDry } from './history.js';
import { most } from './integers.js';
import { advance, startStage } from './stage.js';

/** Modelled nanoseconds for a tick's bookkeeping. */
const TICK_COST = 20;

export function runFilter(filter: FilterRecord, history: HistoryRecord, outlet: Int, gains: Int): Int {
  const frames = history.quantumFrames;
  if (history.silentFrames >= filter.tailFrames + frames) {
    filter.isRunning = 0;
    return 0;
  }
  const tickFrames = filter.tickFrames;
  const leftOver = (history.head - frames) & (tickFrames - 1);
  if (!filter.isRunning) wake(filter, history, leftOver + frames);

  const queueFrames = filter.queueFrames;
  const queues = filter.base + filter.queues;
  const stride = queueFrames ? filter.queueStride : history.quantumStride;
  let target = queueFrames ? queues + queueFrames - leftOver : outlet;
  for (let unread = leftOver + frames - tickFrames; unread >= 0; unread -= tickFrames, target += tickFrames) {
    tick(filter, history, unread, target, stride, queueFrames ? filter.base + filter.unity : gains);
  }
  for (let output = 0; queueFrames && output < filter.outputs; output++) {
    const queue = queues + output * stride;
    kernels.mix(outlet + output * history.quantumStride, queue, gains, frames, 0);
    kernels.copy(queue, queue + frames, queueFrames);
  }
  if (word(gains + 1)) mixDry(history, filter.dryDelayFrames, outlet, filter.outputs, gains + 1);
  return 1;
}

export function attachFilter(filter: FilterRecord, history: HistoryRecord): void {
  filter.isRunning = history.silentFrames < filter.tailFrames ? 1 : 0;
  filter.firstStage = filter.stageCount;
  clearQueues(filter);
}

/** Each stage, from the last to the first, goes back to the oldest window that it needs, and runs faster than time passes. */
export function catchFilterUp(filter: FilterRecord, history: HistoryRecord, budget: Int): Int {
  if (!filter.isRunning) return budget;
  const unread = history.head & (filter.tickFrames - 1);
  while (true) {
    if (filter.firstStage < filter.stageCount) {
      const stage = stageOf(filter, filter.firstStage);
      while (stage.lagFrames > 0) {
        if (budget <= 0) return -1;
        stage.lagFrames -= filter.tickFrames;
        budget -= TICK_COST + advance(filter, history, stage, unread + stage.delayFrames);
      }
    }
    if (filter.firstStage === 0) return most(budget, 0);
    filter.firstStage -= 1;
    const next = stageOf(filter, filter.firstStage);
    startStage(filter, history, next, unread + next.delayFrames, next.partitions + 1);
  }
}

/** A stage counts how much of its delay line is filled, so this clears almost nothing, and takes no time at any length. */
function wake(filter: FilterRecord, history: HistoryRecord, unread: Int): void {
  for (let index = 0; index < filter.stageCount; index++) {
    const stage = stageOf(filter, index);
    startStage(filter, history, stage, unread + stage.delayFrames, 0);
  }
  clearQueues(filter);
  filter.firstStage = 0;
  filter.isRunning = 1;
}

/** Moves every stage on by a tick, and sums their results. `unread` frames of the history come after this tick. */
function tick(filter: FilterRecord, history: HistoryRecord, unread: Int, target: Int, stride: Int, gain: Int): void {
  const frames = filter.tickFrames;
  // A bit for each output.
  let written = 0;
  for (let index = filter.firstStage; index < filter.stageCount; index++) {
    const stage = stageOf(filter, index);
    advance(filter, history, stage, unread + stage.delayFrames);
    const playingOutputs = stage.playingOutputs;
    for (let output = 0; output < filter.outputs; output++) {
      if (!((playingOutputs >> output) & 1)) continue;
      const results = filter.base + stage.playing + output * 2 * stage.hop;
      kernels.mix(target + output * stride, results, gain, frames, (written >> output) & 1);
    }
    written |= playingOutputs;
  }
  for (let output = 0; output < filter.outputs; output++) {
    if (!((written >> output) & 1)) clear(target + output * stride, frames);
  }
}

function stageOf(filter: FilterRecord, index: Int): StageRecord {
  return stageAt(filter.base + FILTER_WORDS + index * STAGE_WORDS);
}

function clearQueues(filter: FilterRecord): void {
  for (let output = 0; output < filter.outputs; output++) {
    clear(filter.base + filter.queues + output * filter.queueStride, filter.queueFrames);
  }
}

function clear(target: Int, count: Int): void {
  for (let index = 0; index < count; index++) setWord(target + index, 0);
}

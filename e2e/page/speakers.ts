// Hears what the page sends to the speakers, by tapping whatever it connects to a live destination.
import { expect, type Page } from '@playwright/test';
import { peak } from '../../test/signals.js';

declare global {
  interface Window {
    tap: { context?: AudioContext; quanta: Float32Array[][]; tracks: MediaStreamTrack[] };
  }
}

/** Runs in the page, before its scripts. */
export function installTap() {
  const tap: Window['tap'] = { quanta: [], tracks: [] };
  window.tap = tap;
  const processor = `registerProcessor('tap', class extends AudioWorkletProcessor {
    held = [];
    process([input]) {
      this.held.push([0, 1].map((side) => input[side]?.slice() ?? new Float32Array(128)));
      if (this.held.length === 8) this.port.postMessage(this.held.splice(0));
      return true;
    }
  })`;
  const { connect } = AudioNode.prototype;
  let ready: Promise<AudioWorkletNode> | undefined;
  const listenIn = async (context: AudioContext) => {
    tap.context = context;
    await context.audioWorklet.addModule(URL.createObjectURL(new Blob([processor], { type: 'text/javascript' })));
    const node = new AudioWorkletNode(context, 'tap', { numberOfOutputs: 0, channelCountMode: 'explicit' });
    node.port.onmessage = ({ data }) => tap.quanta.push(...data);
    return node;
  };
  AudioNode.prototype.connect = function (this: AudioNode, ...args: unknown[]) {
    if (args[0] instanceof AudioDestinationNode && this.context instanceof AudioContext) {
      ready ??= listenIn(this.context);
      ready.then((node) => Reflect.apply(connect, this, [node]));
    }
    return Reflect.apply(connect, this, args);
  };

  const devices = navigator.mediaDevices;
  const getUserMedia = devices?.getUserMedia.bind(devices);
  if (!devices) return;
  devices.getUserMedia = async (constraints) => {
    const stream = await getUserMedia(constraints);
    tap.tracks.push(...stream.getTracks());
    return stream;
  };
}

const POLLING = { timeout: 20_000, intervals: [40] };
const WINDOW_QUANTA = 24;

export class Speakers {
  private readonly page: Page;

  constructor(page: Page) {
    this.page = page;
  }

  sampleRate() {
    return this.page.evaluate(() => window.tap.context?.sampleRate ?? Number.NaN);
  }

  /** A point in the stream, for `since`. */
  mark() {
    return this.page.evaluate(() => window.tap.quanta.length);
  }

  /** Left and right, from a mark until now. A negative mark counts back from now. */
  async since(mark: number) {
    // As text, because Playwright is slow to carry long arrays.
    const sides = await this.page.evaluate((from) => {
      const quanta = window.tap.quanta.slice(from);
      return [0, 1].map((side) => quanta.map((quantum) => quantum[side].join()).join());
    }, mark);
    return sides.map((text) => Float32Array.from(text.split(','), Number));
  }

  /** Waits until a measure of some audio, all of it played after this call, is as expected. */
  async expectSoon(measure: (sides: Float32Array[]) => unknown, expected: unknown) {
    const mark = await this.mark();
    await expect.poll(() => this.mark(), POLLING).toBeGreaterThan(mark + WINDOW_QUANTA);
    await expect.poll(async () => measure(await this.since(-WINDOW_QUANTA)), POLLING).toEqual(expected);
  }

  /** Waits until every sample on each side is at its level. */
  expectSteady(left: number, right = left, digits = 5) {
    const range = (side: Float32Array) => [Math.min(...side), Math.max(...side)];
    const expected = [left, left, right, right].map((level) => expect.closeTo(level, digits));
    return this.expectSoon((sides) => sides.flatMap(range), expected);
  }

  expectSilence() {
    return this.expectSoon((sides) => sides.map(peak), [0, 0]);
  }

  expectSound() {
    return this.expectSoon((sides) => sides.every((side) => peak(side) > 0.01), true);
  }
}

/** The amplitude of one frequency, through a Hann window. */
export function amplitudeAt(samples: Float32Array, cyclesPerFrame: number) {
  let [re, im] = [0, 0];
  for (const [frame, sample] of samples.entries()) {
    const weighted = sample * (1 - Math.cos((2 * Math.PI * frame) / samples.length));
    re += weighted * Math.cos(2 * Math.PI * cyclesPerFrame * frame);
    im += weighted * Math.sin(2 * Math.PI * cyclesPerFrame * frame);
  }
  return (2 * Math.hypot(re, im)) / samples.length;
}

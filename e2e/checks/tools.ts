// Checks run inside the browser, against the built package. One fails by throwing.
import { createConvolver } from 'worklet-convolver';
import { errorDb } from '../../test/signals.js';

export const RATE = 48000;

export function equal(actual, expected, what = 'value') {
  const [got, wanted] = [actual, expected].map((value) => JSON.stringify(value));
  if (got !== wanted) throw new Error(`${what} is ${got}, not ${wanted}`);
}

export function below(actual, limit, what = 'value') {
  if (!(actual < limit)) throw new Error(`${what} is ${actual}, not below ${limit}`);
}

export function close(actual, expected, limitDb = -120) {
  below(errorDb(actual, expected), limitDb, 'the error in dB');
}

/** Runs or awaits `action`, and checks the `code` or `name` and the message of what it throws. */
export async function fails(action, kind, message = /./) {
  try {
    await (typeof action === 'function' ? action() : action);
  } catch (error) {
    if ((error.code === kind || error.name === kind) && message.test(error.message)) return;
    throw new Error(`Expected ${kind} ${message}, and got ${error.code} ${error}`);
  }
  throw new Error(`Expected ${kind}, and nothing was thrown`);
}

export const impulseOf = (...channels) => ({
  channels: channels.map((taps) => Float32Array.from(taps)),
  sampleRate: RATE,
});
export const constant = (frames, level = 1) => new Float32Array(frames).fill(level);

export function bufferOf(context, channels) {
  const buffer = context.createBuffer(channels.length, channels[0].length, context.sampleRate);
  for (const [index, channel] of channels.entries()) buffer.getChannelData(index).set(channel);
  return buffer;
}

/** Plays channels into a node from a frame on. Leading zeros would keep the source active, so it really starts late. */
export function play(context, channels, node, startFrame = 0) {
  const source = new AudioBufferSourceNode(context, { buffer: bufferOf(context, channels) });
  source.connect(node);
  source.start(startFrame / context.sampleRate);
  return source;
}

/** What `at` has to run in each context. */
const actions = new WeakMap();

export async function rendered(context) {
  const [buffer] = await Promise.all([context.startRendering(), ...(actions.get(context) ?? [])]);
  return Array.from({ length: buffer.numberOfChannels }, (_, channel) => buffer.getChannelData(channel));
}

/** Renders `inputs` through a new node, by default at the impulse's exact gain. `setUp` runs just before the render starts. */
export async function render(inputs, frames, options, setUp, contextOptions = {}) {
  const ports = { inputs: inputs.length, outputs: inputs.length, normalize: 'none', ...options };
  const context = new OfflineAudioContext({
    numberOfChannels: ports.outputs,
    length: frames,
    sampleRate: RATE,
    ...contextOptions,
  });
  const node = await createConvolver(context, ports);
  const source = play(context, inputs, node);
  node.connect(context.destination);
  await setUp?.(node, context, source);
  const outputs = await rendered(context);
  return { outputs, y: outputs[0], node };
}

/** Runs `action` while an offline render stands at `frame`. If it fails, so does `rendered`. Only Chromium can do this. */
export function at(context, frame, action) {
  const done = context
    .suspend(frame / RATE)
    .then(action)
    .finally(() => context.resume());
  actions.set(context, [...(actions.get(context) ?? []), done]);
}

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Sums the energy of a live signal's left side. `takeAfter` gives the sum so far, some seconds from now, and starts again. */
export async function energyMeter(context) {
  const name = `energy-${Math.random()}`;
  const code = `registerProcessor('${name}', class extends AudioWorkletProcessor {
    energy = 0;
    constructor() {
      super();
      this.port.onmessage = () => { this.port.postMessage(this.energy); this.energy = 0; };
    }
    process([[left = []]]) {
      for (const sample of left) this.energy += sample * sample;
      return true;
    }
  })`;
  await context.audioWorklet.addModule(URL.createObjectURL(new Blob([code], { type: 'text/javascript' })));
  const node = new AudioWorkletNode(context, name);
  node.connect(context.destination);
  const takeAfter = async (seconds) => {
    for (const end = context.currentTime + seconds; context.currentTime < end; ) await sleep(20);
    return askWorklet(node);
  };
  await takeAfter(0);
  return { node, takeAfter };
}

/** Notes each frame at which a live signal's left side, rounded, takes a new value. */
export async function stepRecorder(context) {
  const code = `registerProcessor('steps', class extends AudioWorkletProcessor {
    steps = [];
    level = 0;
    frame = 0;
    constructor() {
      super();
      this.port.onmessage = () => this.port.postMessage(this.steps);
    }
    process([[left = []]]) {
      this.frame = Math.max(currentFrame, this.frame + 128);
      for (const [index, sample] of left.entries()) {
        if (Math.round(sample) !== this.level) this.steps.push([this.frame + index, (this.level = Math.round(sample))]);
      }
      return true;
    }
  })`;
  await context.audioWorklet.addModule(URL.createObjectURL(new Blob([code], { type: 'text/javascript' })));
  const node = new AudioWorkletNode(context, 'steps');
  node.connect(context.destination);
  const stepsUntil = async (seconds) => {
    while (context.currentTime < seconds) await sleep(20);
    return askWorklet(node);
  };
  return { node, stepsUntil };
}

function askWorklet({ port }) {
  port.postMessage(0);
  return new Promise((resolve) => {
    port.onmessage = ({ data }) => resolve(data);
  });
}

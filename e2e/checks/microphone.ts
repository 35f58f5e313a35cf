import { createOutputGuard, openMicrophone } from 'worklet-convolver/microphone';
import { noise, peak } from '../../test/signals.js';
import { below, constant, equal, fails, play, RATE, rendered, sleep } from './tools.js';

export const checks = {
  async 'the guard passes a quiet sound bit for bit, and holds a loud one under full scale'() {
    const context = new OfflineAudioContext(2, 8192, RATE);
    const sound = [1, 2].map((seed) => noise(8192, seed, 0.7).fill(3, 4096));
    const guard = await createOutputGuard(context);
    play(context, sound, guard);
    guard.connect(context.destination);
    for (const [side, output] of (await rendered(context)).entries()) {
      equal([...output.subarray(0, 4096)], [...sound[side].subarray(0, 4096)]);
      below(peak(output), 1);
    }
  },

  async 'the guard ends a howl in a loop, says so, and can be reset'() {
    const context = new OfflineAudioContext(1, 12 * RATE, RATE);
    const microphone = new WaveShaperNode(context, { curve: Float32Array.of(-1, 1) });
    const guard = await createOutputGuard(context, { microphone });
    const heard = new Promise((resolve) => guard.addEventListener('feedback', resolve));
    microphone.connect(guard).connect(context.destination);
    guard
      .connect(new DelayNode(context, { delayTime: 0.03 }))
      .connect(new BiquadFilterNode(context, { type: 'bandpass', frequency: 900, Q: 30 }))
      .connect(new GainNode(context, { gain: 4 }))
      .connect(microphone);
    play(context, [noise(12 * RATE, 1, 1e-3)], microphone);
    const [output] = await rendered(context);
    below(0.9, peak(output), 'the howl');
    below(peak(output.subarray(-RATE)), 0.01, 'the end');
    await heard;
    equal(guard.gainDb, -24);
    guard.reset();
    equal(guard.gainDb, 0);
  },

  async 'bad arguments are refused'() {
    const [context, other] = [0, 1].map(() => new OfflineAudioContext(1, 128, RATE));
    await fails(createOutputGuard(context, { microphone: new GainNode(other) }), 'invalid-argument', /context/);
    await fails(createOutputGuard(context, { mic: null }), 'invalid-argument', /mic/);
    await fails(openMicrophone(context), 'invalid-argument', /live/);
    await fails(openMicrophone(context, { input: 3 }), 'invalid-argument', /input/);
  },
};

export const chromiumChecks = {
  async 'each input gives its channels at full level, though the track does not state how many it has'() {
    const context = new AudioContext({ sampleRate: RATE });
    // The id lists the levels of a device's channels.
    navigator.mediaDevices.getUserMedia = async ({ audio: { deviceId } }) => {
      if (deviceId.exact === 'busy') throw new DOMException('', 'NotReadableError');
      const levels = JSON.parse(deviceId.exact);
      const device = new MediaStreamAudioDestinationNode(context, { channelCount: levels.length });
      play(
        context,
        levels.map((level) => constant(20 * RATE, level)),
        device,
      );
      device.stream.getTracks()[0].getSettings = () => ({ deviceId: deviceId.exact });
      device.stream.channelCount = levels.length;
      return device.stream;
    };
    // Chromium makes every stream of its own stereo. Safari's source has as many channels as the device.
    context.createMediaStreamSource = (mediaStream) =>
      new MediaStreamAudioSourceNode(context, { mediaStream }).connect(
        new GainNode(context, { channelCount: mediaStream.channelCount, channelCountMode: 'explicit' }),
      );
    const microphone = await openMicrophone(context, { deviceId: '[0.5,0.25]' });
    const sides = microphone
      .connect(new GainNode(context, { channelCountMode: 'explicit' }))
      .connect(new ChannelSplitterNode(context));
    const meters = [0, 1].map((side) => sides.connect(new AnalyserNode(context, { fftSize: 32 }), side));
    const level = (meter, samples = new Float32Array(32)) => {
      meter.getFloatTimeDomainData(samples);
      return Math.round(1000 * samples[0]) / 1000;
    };
    const hear = async (input, ...levels) => {
      microphone.input = input;
      const now = () => [...meters.map((meter) => level(meter)), microphone.channelCount];
      const expected = [levels[0], levels.at(-1), levels.length];
      await sleep(300);
      for (let tries = 0; tries < 100 && `${now()}` !== `${expected}`; tries++) await sleep(30);
      equal(now(), expected, `input ${input}`);
    };
    await hear(1, 0.5);
    await hear('stereo', 0.5, 0.25);
    await hear(2, 0.25);
    await fails(microphone.useDevice('busy'), 'microphone-failed', /busy/);
    await hear('sum', 0.75);
    const { track } = microphone;
    await microphone.useDevice('[0.125]');
    equal([track.readyState, microphone.deviceId], ['ended', '[0.125]']);
    for (const input of [1, 2, 'sum']) await hear(input, 0.125);
    await hear('stereo', 0.125, 0.125);
    microphone.dispose();
    equal(microphone.track.readyState, 'ended');
    await fails(microphone.useDevice('[1]'), 'disposed');
    await context.close();
  },
};

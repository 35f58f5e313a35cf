import { createOutputGuard, openMicrophone } from 'worklet-convolver/microphone';
import { largestStep, noise, peak } from '../../test/signals.js';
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
    below(guard.gainDb, -12, 'the cut');
    guard.reset();
    equal(guard.gainDb, 0);
  },

  async 'with no microphone, or none any more, the guard adds no test sound'() {
    const context = new OfflineAudioContext(1, 2 * RATE, RATE);
    const guard = await createOutputGuard(context, { microphone: new GainNode(context) });
    guard.microphone = null;
    play(context, [constant(2 * RATE, 2)], guard);
    guard.connect(context.destination);
    const [output] = await rendered(context);
    equal([largestStep(output), output[0].toFixed(6)], [0, '0.990000']);
  },

  async 'the guard takes a context from another frame'() {
    const frame = document.body.appendChild(Object.assign(document.createElement('iframe'), { src: '/blank' }));
    await new Promise((resolve) => frame.addEventListener('load', resolve));
    const context = new frame.contentWindow.OfflineAudioContext(1, 128, RATE);
    const guard = await createOutputGuard(context);
    play(context, [constant(128, 2)], guard);
    guard.connect(context.destination);
    equal((await rendered(context))[0][100].toFixed(6), '0.990000');
  },

  async 'bad arguments are refused'() {
    const [context, other] = [0, 1].map(() => new OfflineAudioContext(1, 128, RATE));
    await fails(createOutputGuard(context, { microphone: new GainNode(other) }), 'invalid-argument', /context/);
    await fails(createOutputGuard(context, { mic: null }), 'invalid-argument', /mic/);
    await fails(openMicrophone(context), 'invalid-argument', /live/);
    await fails(openMicrophone(context, { input: 3 }), 'invalid-argument', /input/);
    await fails(openMicrophone(context, { echoCancellation: 'yes' }), 'invalid-argument', /echoCancellation/);
  },
};

/** Devices that each give a constant, which is their id. With `endsOldTrack`, asking for one ends the last, as in WebKit. */
function offerDevices(context, { endsOldTrack = false } = {}) {
  const asked = [];
  let last: MediaStreamTrack;
  navigator.mediaDevices.getUserMedia = async ({ audio }) => {
    asked.push(audio);
    if (endsOldTrack) last?.dispatchEvent(new Event('ended'));
    await sleep(20);
    if (audio.deviceId.exact === 'busy') throw new DOMException('', 'NotReadableError');
    const device = new MediaStreamAudioDestinationNode(context);
    play(context, [constant(20 * RATE, Number(audio.deviceId.exact))], device);
    [last] = device.stream.getTracks();
    return device.stream;
  };
  return asked;
}

/** Returns a function that waits, and gives the last two thirds of a second of a node. */
function listenTo(node) {
  const meter = node.connect(new AnalyserNode(node.context, { fftSize: 32_768 }));
  return async (seconds) => {
    for (const end = node.context.currentTime + seconds; node.context.currentTime < end; ) await sleep(10);
    const samples = new Float32Array(meter.fftSize);
    meter.getFloatTimeDomainData(samples);
    return samples;
  };
}

export const chromiumChecks = {
  async 'either way of muting has no click, and lasts through a change of device with no frame let through'() {
    const context = new AudioContext({ sampleRate: RATE, latencyHint: 'playback' });
    offerDevices(context);
    const microphone = await openMicrophone(context, { deviceId: '0.5' });
    const hear = listenTo(microphone);
    const isReallyEnabled = () => Reflect.get(MediaStreamTrack.prototype, 'enabled', microphone.track);
    equal(microphone.muted, false);
    for (const setMuted of [
      (muted) => Object.assign(microphone, { muted }),
      (muted) => Object.assign(microphone.track, { enabled: !muted }),
    ]) {
      await hear(1);
      setMuted(true);
      equal([microphone.muted, microphone.track.enabled], [true, false]);
      const fall = await hear(0.2);
      equal([peak(fall), fall.at(-1)], [0.5, 0]);
      below(largestStep(fall), 0.01, 'the step on muting');
      await hear(0.6);
      await microphone.useDevice('0.5');
      equal([microphone.muted, isReallyEnabled(), peak(await hear(0.4))], [true, false, 0]);
      setMuted(false);
      const rise = await hear(0.4);
      equal([rise.at(-1), isReallyEnabled()], [0.5, true]);
      below(largestStep(rise), 0.01, 'the step on unmuting');
    }
    await context.close();
  },

  async 'a change of device keeps the speech options that it is not given, but not those of a change that failed'() {
    const context = new AudioContext();
    const asked = offerDevices(context);
    const microphone = await openMicrophone(context, { deviceId: '0', echoCancellation: true });
    await microphone.useDevice('0', { noiseSuppression: true });
    await fails(microphone.useDevice('busy', { autoGainControl: true }), 'microphone-failed');
    await fails(microphone.useDevice('0', { echo: true }), 'invalid-argument', /echo/);
    await microphone.useDevice('0', { echoCancellation: false });
    equal(
      asked.map((audio) =>
        [audio.echoCancellation, audio.noiseSuppression, audio.autoGainControl].map(Number).join(''),
      ),
      ['100', '110', '111', '010'],
    );
    await context.close();
  },

  async 'where the old track ends before the new one comes, only a change that fails fires ended'() {
    const context = new AudioContext();
    offerDevices(context, { endsOldTrack: true });
    const microphone = await openMicrophone(context, { deviceId: '0.1' });
    let endings = 0;
    microphone.addEventListener('ended', () => endings++);
    await microphone.useDevice('0.2');
    equal(endings, 0);
    for (const _ of [1, 2]) await fails(microphone.useDevice('busy'), 'microphone-failed');
    equal(endings, 1);
    await microphone.useDevice('0.25');
    equal([endings, (await listenTo(microphone)(0.5)).at(-1)], [1, 0.25]);
    await context.close();
  },

  async 'the guard still hears a microphone that was disconnected, in a context from another frame'() {
    const frame = document.body.appendChild(document.createElement('iframe'));
    const context = new frame.contentWindow.AudioContext({ sampleRate: RATE });
    offerDevices(context);
    const microphone = await openMicrophone(context, { deviceId: '1' });
    const guard = await createOutputGuard(context, { microphone });
    microphone.disconnect();
    microphone.connect(new GainNode(context, { gain: 0.5 })).connect(guard);
    // Only the microphone clips, so only a guard that hears it eases the output down.
    const level = peak((await listenTo(guard)(2)).subarray(-4096));
    below(level, 0.17);
    below(0.125, level);
    await context.close();
  },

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

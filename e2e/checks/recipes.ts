import { Object3D, PerspectiveCamera } from 'three';
import { createBinaural } from 'worklet-convolver/binaural';
import {
  encodeWav,
  frequencyResponse,
  impulseFromCurve,
  normalizeImpulse,
  shapeImpulse,
} from 'worklet-convolver/impulse';
import { logSpaced, syntheticRoom } from '../../test/acoustics.js';
import { encoded } from '../../test/ambisonics.js';
import { headAt, headResponses, positionOf, rings } from '../../test/heads.js';
import { direct, noise, peak, unitImpulse } from '../../test/signals.js';
import { below, bufferOf, close, constant, equal, fails, impulseOf, play, RATE, sleep } from './tools.js';

const FRAMES = 16_384;
const HALL = normalizeImpulse(impulseOf(syntheticRoom(0.15, 0.2)), 'loudness');
const SOUND = noise(500, 1);

const recipes = () => import(new URL('/page/recipes.js', location.href).href);
const urlOf = (impulse) => URL.createObjectURL(new Blob([encodeWav(impulse)]));
const mixed = (taps) => direct(SOUND, taps, FRAMES).map((sample, frame) => 0.3 * sample + (SOUND[frame] ?? 0));

/** The left channel of what `arrange` sets up. A node that it returns is given `channels`, and is heard. */
async function heard(arrange, channels = [SOUND]) {
  const context = new OfflineAudioContext(2, FRAMES, RATE);
  const node = await arrange(context, await recipes());
  if (node) play(context, channels, node);
  node?.connect(context.destination);
  return (await context.startRendering()).getChannelData(0);
}

async function gainsDb(arrange, hertz) {
  return frequencyResponse(impulseOf(await heard(arrange, [unitImpulse(0)])), hertz)[0].magnitudeDb;
}

export const checks = {
  async 'the reverb follows its knobs'() {
    const left = await heard(async (context, { reverbWithKnobs }) => {
      const reverb = await reverbWithKnobs(context, urlOf(HALL), new Worker('/page/shaper.js', { type: 'module' }));
      await fails(reverb.turn({ decay: 9, size: 1 }), 'Error', /decay is 9/);
      await Promise.all([0.3, 0.4, 0.6].map((decay) => reverb.turn({ decay, size: 1.2 })));
      // At these frequencies the two filters pass everything.
      reverb.lowCut.value = 0;
      reverb.highCut.value = RATE / 2;
      reverb.preDelay.setValueAtTime(1 / 64, 0);
      play(context, [SOUND], reverb.input);
      reverb.output.connect(context.destination);
    });
    const [taps] = normalizeImpulse(shapeImpulse(HALL, { decay: 0.6, stretch: 1.2 }), 'loudness').channels;
    close(left, mixed([...new Float32Array(RATE / 64), ...taps]));
  },

  async 'an export has each cue’s room from its time'() {
    const urls = [1, -1].map((sign) => urlOf(impulseOf([sign])));
    const cues = [0.2, 0, 0.1].map((seconds, index) => ({ seconds, url: urls[index >> 1] }));
    const song = bufferOf(new OfflineAudioContext(1, 1, RATE), [constant(14_400)]);
    const left = (await (await recipes()).exportWithCues(song, cues, 0.1)).getChannelData(0);
    close(
      [0, 4800, 9600, 14_399, 19_199].map((frame) => left[frame]),
      [1.3, 1.3, 0.7, 1.3, 0],
    );
  },

  async 'a crossover sends each band to its own output'() {
    const bands = [noise(4000, 2, 0.01), noise(200, 3, 0.1)];
    const context = new OfflineAudioContext(2, FRAMES, RATE);
    play(context, [SOUND], await (await recipes()).crossover(context, impulseOf(...bands)));
    const buffer = await context.startRendering();
    for (const [band, taps] of bands.entries())
      close(buffer.getChannelData(band).subarray(1024), direct(SOUND, taps, FRAMES - 1024));
  },

  async 'one send gives each track the hall'() {
    const left = await heard(async (context, { hallOnOneSend }) => {
      const tracks = [0.25, 0.75].map((gain) => new GainNode(context, { gain }));
      for (const track of tracks) play(context, [SOUND], track);
      await hallOnOneSend(context, urlOf(HALL), tracks);
    });
    close(left, mixed(HALL.channels[0]));
  },

  async 'a worklet of one’s own switches cabinets'() {
    const taps = noise(2048, 2, 0.02);
    const left = await heard(async (context, { amplifier }) => {
      const { node, useCabinet } = await amplifier(context, '/page/amplifier.js');
      const switched = new Promise((resolve) => Object.assign(node.port, { onmessage: resolve }));
      await Promise.all([useCabinet(urlOf(impulseOf(taps))), switched]);
      return node;
    });
    close(left, direct(SOUND, taps, FRAMES));
  },

  async 'the live microphone reaches the copy through the equaliser and the room, on either device'() {
    const context = new AudioContext({ sampleRate: RATE });
    navigator.mediaDevices.getUserMedia = async ({ audio }) => {
      const device = new MediaStreamAudioDestinationNode(context);
      play(context, [constant(20 * RATE, audio.deviceId ? 0.2 : 0.4)], device);
      return device.stream;
    };
    const live = await (await recipes()).liveMicrophone(context, 'Preamp: -6.0206 dB', urlOf(impulseOf([0, 1])));
    const meter = context.createMediaStreamSource(live.stream).connect(new AnalyserNode(context, { fftSize: 32 }));
    const samples = new Float32Array(32);
    const hear = async (level) => {
      for (let tries = 0; tries < 200 && Math.abs(samples[0] - level) > 1e-4; tries++, await sleep(25))
        meter.getFloatTimeDomainData(samples);
      close([samples[0]], [level], -60);
    };
    await hear(0.4 * 0.5 * 1.3);
    await live.useDevice('another');
    await hear(0.2 * 0.5 * 1.3);
    await live.stop();
  },

  async 'a call carries the filtered microphone and does not play it here, with mute and a change of device'() {
    const context = new AudioContext({ sampleRate: RATE });
    const asked = [];
    navigator.mediaDevices.getUserMedia = async ({ audio }) => {
      asked.push(audio.echoCancellation);
      const device = new MediaStreamAudioDestinationNode(context);
      const voice = new OscillatorNode(context);
      voice.connect(new GainNode(context, { gain: audio.deviceId ? 0.2 : 0.4 })).connect(device);
      voice.start();
      return device.stream;
    };
    const { connect } = AudioNode.prototype;
    AudioNode.prototype.connect = function (...args) {
      equal(args[0] === context.destination, false, 'whether it plays here');
      return connect.apply(this, args);
    };
    const [near, far] = [new RTCPeerConnection(), new RTCPeerConnection()];
    const arrived = new Promise((resolve) => far.addEventListener('track', ({ streams }) => resolve(streams[0])));
    const call = await (await recipes()).sendToCall(context, near, urlOf(impulseOf([0, 0.5])));
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      await from.setLocalDescription();
      while (from.iceGatheringState !== 'complete') await sleep(20);
      await to.setRemoteDescription(from.localDescription);
    }
    // Chromium decodes a call only while an element plays it.
    const srcObject = await arrived;
    await Object.assign(new Audio(), { srcObject, muted: true }).play();
    const meter = context.createMediaStreamSource(srcObject).connect(new AnalyserNode(context));
    const samples = new Float32Array(meter.fftSize).fill(1);
    const hear = async (level) => {
      for (let tries = 0; tries < 400 && Math.abs(peak(samples) - level) > 0.015; tries++, await sleep(25))
        meter.getFloatTimeDomainData(samples);
      below(Math.abs(peak(samples) - level), 0.015, `the distance from ${level}`);
    };
    await hear(0.2);
    call.setMuted(true);
    await hear(0);
    await call.useDevice('another');
    await sleep(500);
    meter.getFloatTimeDomainData(samples);
    below(peak(samples), 0.015, 'the muted call');
    call.setMuted(false);
    await hear(0.1);
    equal(asked, [true, true]);
    await context.close();
  },

  async 'the cabinet loader blends a loud stereo file with a late, inverted one in text, and draws it'() {
    const canvas = document.createElement('canvas');
    const left = await heard(async (context, { cabinetLoader }) => {
      const { node, load, use } = await cabinetLoader(context, canvas);
      await fails(load(new Blob(['<!doctype html>'])), 'unsupported-format');
      const loud = await load(new Blob([encodeWav(impulseOf([40], [0, 9]))]));
      await use(loud, await load(new Blob(['0.0\n0.0\n-0.01\n'])), 0.3);
      return node;
    });
    close(left, direct(SOUND, [1], FRAMES));
    const { data } = canvas.getContext('2d').getImageData(150, 0, 1, canvas.height);
    below(Math.abs(data.findIndex(Boolean) / 4 - canvas.height / 3), 2, 'how far the line is from 0 dB');
  },

  async 'the player’s two sides are equally loud and equally late'() {
    const curve = [100, 6400].map((frequencyHz, index) => ({ frequencyHz, gainDb: index ? -12 : -3 }));
    const correction = impulseFromCurve(curve, { sampleRate: RATE, taps: 2047, phase: 'linear' });
    const hertz = logSpaced(100, 6400, 60);
    const sides = [];
    for (const isOn of [true, false]) {
      const left = await heard(async (context, { correctedPlayer }) => {
        const music = new GainNode(context);
        play(context, [unitImpulse(0)], music);
        await (await correctedPlayer(music, urlOf(correction))).setCorrected(isOn);
      });
      const [{ magnitudeDb }] = frequencyResponse(impulseOf(left), hertz);
      const power = magnitudeDb.reduce((sum, db) => sum + 10 ** (db / 10), 0);
      sides.push({
        delay: left.indexOf(Math.max(...left)),
        db: 10 * Math.log10(power),
        tilt: magnitudeDb[0] - magnitudeDb[59],
      });
    }
    equal(
      sides.map(({ delay, tilt }) => [delay, Math.abs(Math.round(tilt))]),
      [
        [1023, 9],
        [1023, 0],
      ],
    );
    below(Math.abs(sides[0].db - sides[1].db), 0.1, 'the difference in loudness');
  },

  async 'the player’s plain side is not louder for a correction that is strong only in the high treble'() {
    const curve = [9000, 14_000].map((frequencyHz, index) => ({ frequencyHz, gainDb: index ? 6 : -20 }));
    const correction = impulseFromCurve(curve, { sampleRate: RATE, taps: 2047, phase: 'linear' });
    const left = await heard(async (context, { correctedPlayer }) => {
      const music = new GainNode(context);
      play(context, [unitImpulse(0)], music);
      await (await correctedPlayer(music, urlOf(correction))).setCorrected(false);
    });
    close([peak(left)], [0.1], -40);
  },

  async 'an export leaves nothing behind'() {
    const song = bufferOf(new OfflineAudioContext(1, 1, RATE), [constant(RATE)]);
    const cues = [{ seconds: 0, url: urlOf(HALL) }];
    const { exportWithCues } = await recipes();
    const exports = [];
    for (let round = 0; round < 4; round++)
      await exportWithCues(song, cues, 1).then((buffer) => void exports.push(new WeakRef(buffer)));
    const kept = () => exports.filter((buffer) => buffer.deref()).length;
    for (let tries = 0; tries < 100 && kept() > 1; tries++) {
      await sleep(50);
      gc();
    }
    below(kept(), 1.5, 'the renders that are kept');
  },

  async 'a captured resonance is corrected'() {
    const live = new AudioContext({ sampleRate: RATE });
    const speaker = new BiquadFilterNode(live, { type: 'peaking', frequency: 120, Q: 2, gain: 9 });
    const file = await (await recipes()).capture(live, speaker, speaker, 1);
    await live.close();
    const [low, high] = await gainsDb(
      (context, { speakerCorrection }) => speakerCorrection(context, [file]),
      [120, 400],
    );
    below(Math.abs(high - low - 8.7), 1, 'the error in dB');
  },

  async 'a sound follows a camera that has turned'() {
    const left = await heard(async (context, { followCamera }) => {
      const scene = await createBinaural(context, { hrtf: headAt(rings([0])) });
      const [camera, object, source] = [new PerspectiveCamera(), new Object3D(), scene.addSource()];
      camera.position.set(3, 0, 0);
      camera.rotateY(Math.PI / 4);
      object.position.set(3, 0, -1);
      followCamera(scene, camera, new Map([[object, source]]))();
      play(context, [SOUND], source);
      scene.connect(context.destination);
    });
    close(left, direct(SOUND, headResponses(-45, 0)[0], FRAMES));
  },

  async 'the left surround of 5.1 comes from 110 degrees'() {
    const channels = [0, 0, 0, 0, 1, 0].map((gain) => SOUND.map((sample) => gain * sample));
    const left = await heard((context, all) => all.surroundOnHeadphones(context, headAt(rings([0], 10))), channels);
    close(left, direct(SOUND, headResponses(110, 0)[0], FRAMES));
  },

  async 'a walk hears each room, and a sound behind a wall is muffled'() {
    // Each room is one echo, and the sound is in the middle one. It is a burst for each room that is walked through.
    const echoes = [2000, 3000, 4000];
    const context = new OfflineAudioContext(2, 3 * FRAMES, RATE);
    const urls = echoes.map((frame) => urlOf(impulseOf(unitImpulse(frame))));
    const { addSound, walk } = await (await recipes()).house(context, urls, headAt(rings([0])));
    const bursts = new Float32Array(3 * FRAMES);
    const sound = new GainNode(context);
    addSound(sound, 1, { position: positionOf(0) });
    for (const room of [0, 1, 2]) {
      bursts.set(SOUND, room * FRAMES + 11_000);
      await walk({ position: { x: 0, y: 0, z: 0 } }, room, (room * FRAMES) / RATE);
    }
    play(context, [bursts], sound);
    const left = (await context.startRendering()).getChannelData(0);
    const level = (room, delay) => Math.hypot(...left.subarray(room * FRAMES + 11_000 + delay).subarray(0, 900));
    for (const room of [0, 1, 2])
      for (const other of echoes.toSpliced(room, 1))
        below(1000 * level(room, other), level(room, echoes[room]), 'another room’s echo');
    for (const room of [0, 2]) {
      below(4 * level(room, 0), level(1, 0), 'the sound through a wall');
      below(4 * level(room, echoes[room]), level(1, echoes[1]), 'its echo');
    }
  },

  async 'in a 360-degree player, a sound ahead is on the left when the viewer looks right'() {
    const ratios = [];
    for (const yaw of [0, -90, 90]) {
      const context = new OfflineAudioContext(2, 2048, RATE);
      const sound = new GainNode(context);
      const field = encoded(0, 0, 3).map((gain) => SOUND.map((sample) => gain * sample));
      play(context, field, sound);
      await (await (await recipes()).player360(sound, 3)).look({ forward: positionOf(yaw) });
      const buffer = await context.startRendering();
      const [left, right] = [0, 1].map((ear) => Math.hypot(...buffer.getChannelData(ear)));
      ratios.push(20 * Math.log10(left / right));
    }
    below(Math.abs(ratios[0]), 2, 'the difference between the ears, in dB');
    below(6, Math.min(ratios[1], -ratios[2]), 'the least difference that is wanted');
  },

  async 'a room’s speakers stay put when the head turns'() {
    const arrange = async (context, { trackedSpeakers }) => {
      const { node, turnLeft } = await trackedSpeakers(context, headAt(rings([0]), 4096));
      await turnLeft(45);
      return node;
    };
    close(await heard(arrange, [SOUND, new Float32Array(500)]), direct(SOUND, headResponses(-15, 0, 4096)[0], FRAMES));
  },
};

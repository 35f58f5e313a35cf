import { browserHrtf, createBinaural, hrtfImpulse } from 'worklet-convolver/binaural';
import { resampleImpulse } from 'worklet-convolver/impulse';
import { headAt, headResponses, positionOf, USUAL_DIRECTIONS } from '../../test/heads.js';
import { direct, largestStep, noise, peak } from '../../test/signals.js';
import { below, close, equal, fails, play, RATE } from './tools.js';

async function rendered(frames, arrange, options = { hrtf: headAt(USUAL_DIRECTIONS) }) {
  const context = new OfflineAudioContext(2, frames, RATE);
  const scene = await createBinaural(context, options);
  scene.connect(context.destination);
  const sounding = (samples, sourceOptions, startFrame = 0) => {
    const source = scene.addSource(sourceOptions);
    play(context, [samples], source, startFrame);
    return source;
  };
  const arranged = arrange(scene, sounding);
  if (arranged instanceof Promise) await arranged;
  const buffer = await context.startRendering();
  return [0, 1].map((ear) => buffer.getChannelData(ear));
}

const tone = (frames) =>
  Float32Array.from({ length: frames }, (_, frame) => 0.5 * Math.sin((2 * Math.PI * 500 * frame) / RATE));

/** The level of all that lies above 2 kHz, against the whole. */
function splatterDb(samples) {
  const taps = Float64Array.from({ length: 401 }, (_, n) => {
    const window = 0.42 - 0.5 * Math.cos((Math.PI * n) / 200) + 0.08 * Math.cos((Math.PI * n) / 100);
    return n === 200
      ? 1 - 3400 / RATE
      : (-window * Math.sin((Math.PI * 3400 * (n - 200)) / RATE)) / (Math.PI * (n - 200));
  });
  const energy = (values) => values.subarray(2000).reduce((sum, value) => sum + value * value, 0);
  return 10 * Math.log10(energy(direct(samples, taps, samples.length)) / energy(samples));
}

export const checks = {
  async 'still sources equal direct convolution, by the distance law and from where the listener is'() {
    const sounds = [noise(3000, 1), noise(3000, 2)];
    sounds[1][70] = Number.NaN;
    const ears = await rendered(4000, (scene, sounding) => {
      scene.setListener({ position: { x: 0, y: 5, z: 0 }, forward: { x: -2, y: 0, z: 0 } });
      sounding(sounds[0], { position: { ...positionOf(30), y: 5 } });
      sounding(sounds[1], { refDistance: 2, rolloffFactor: 3 }).setPosition({ ...positionOf(180, 0, 4), y: 5 });
    });
    sounds[1][70] = 0;
    for (const ear of [0, 1]) {
      const [first, second] = [-60, 90].map((azimuth, index) =>
        direct(sounds[index], headResponses(azimuth, 0)[ear], 4000),
      );
      close(
        ears[ear],
        first.map((sample, frame) => sample + second[frame] / 4),
      );
    }
  },

  async 'a set at another rate is resampled'() {
    const hrtf = headAt(USUAL_DIRECTIONS, 256, 44100);
    const ears = await rendered(1000, (_, sounding) => sounding(Float32Array.of(1), { position: positionOf(45, 15) }), {
      hrtf,
    });
    const { channels, leadInFrames } = await resampleImpulse(
      hrtfImpulse(hrtf, { azimuthDegrees: 45, elevationDegrees: 15 }),
      RATE,
    );
    for (const ear of [0, 1])
      close(ears[ear].subarray(0, channels[ear].length - leadInFrames), channels[ear].subarray(leadInFrames));
  },

  async 'a tone that circles the head stays pure, whether it moves or the listener turns'() {
    for (const turns of [false, true]) {
      const ears = await rendered(RATE, (scene, sounding) => {
        const source = sounding(tone(RATE), { position: positionOf(0) });
        for (let step = 60; step > 0; step--) {
          if (turns) scene.setListener({ forward: positionOf(-6 * step) }, step / 60);
          else source.setPosition(positionOf(6 * step), step / 60);
        }
      });
      for (const ear of ears) below(splatterDb(ear), -60, 'what is above 2 kHz');
      const [left, right] = ears.map((ear) => peak(ear.subarray(11500, 12500)));
      below(1.5 * right, left, 'the far ear, and half as much again');
    }
  },

  async 'a jump from left to right starts on time, does not click, and ends exact'() {
    const input = tone(9000);
    const [left] = await rendered(9000, (_, sounding) =>
      sounding(input, { position: positionOf(90) }).setPosition(positionOf(270), 4096 / RATE),
    );
    const [before, after] = [90, 270].map((azimuth) => direct(input, headResponses(azimuth, 0)[0], 9000));
    close(left.subarray(0, 4096), before.subarray(0, 4096));
    close(left.subarray(4608), after.subarray(4608));
    below(largestStep(left.subarray(2000)), 1.05 * largestStep(left.subarray(2000, 4000)), 'the largest step');
  },

  async 'sources come and go, and bad calls fail, without harm to the others'() {
    const input = noise(2000, 3);
    const options = { hrtf: headAt(USUAL_DIRECTIONS), maxSources: 2 };
    const arrange = async (scene, sounding) => {
      const kept = sounding(input, { position: positionOf(15) });
      const gone = sounding(input, { position: positionOf(90) });
      gone.setPosition(positionOf(0), 0.001);
      await fails(() => scene.addSource(), 'too-large', /maxSources/);
      gone.dispose();
      sounding(input, { position: { x: 1e200, y: -1e200, z: 0 } });
      await fails(() => gone.setPosition(positionOf(0)), 'disposed');
      await fails(() => kept.setPosition({ x: Number.NaN, y: 0, z: 0 }), 'invalid-argument');
      await fails(
        () => scene.setListener({ forward: { x: 0, y: 1, z: 0 }, up: { x: 0, y: 2, z: 0 } }),
        'invalid-argument',
      );
    };
    close((await rendered(2000, arrange, options))[1], direct(input, headResponses(15, 0)[1], 2000));
    await fails(
      rendered(128, () => {}, { hrtf: headAt([[0, 0]], 2049) }),
      'too-large',
      /virtualSpeakers/,
    );
  },

  async 'the default set is the browser’s own, without its lead-in'() {
    const hrtf = await browserHrtf(RATE);
    const context = new OfflineAudioContext(2, 1024, RATE);
    const { x, y, z } = positionOf(60.01, 30.01);
    const panner = new PannerNode(context, { panningModel: 'HRTF', positionX: x, positionY: y, positionZ: z });
    play(context, [Float32Array.from({ length: 1024 }, (_, frame) => Number(frame === 0))], panner);
    panner.connect(context.destination);
    const theirs = (await context.startRendering()).getChannelData(0);
    const [ours] = hrtfImpulse(hrtf, { azimuthDegrees: 60, elevationDegrees: 30 }).channels;
    const peakAt = (taps) => taps.map(Math.abs).indexOf(peak(taps));
    below(peakAt(ours), 64, 'the frame of the peak');
    close(ours, theirs.subarray(peakAt(theirs) - peakAt(ours)).subarray(0, ours.length), -80);
    const [heard] = await rendered(
      1024,
      (_, sounding) => sounding(Float32Array.of(1), { position: positionOf(60, 30) }),
      {},
    );
    equal(peakAt(heard), peakAt(ours));
  },
};

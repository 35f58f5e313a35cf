import { createConvolver } from 'worklet-convolver';
import { ambisonicHeadphones, browserHrtf, createBinaural, hrtfImpulse } from 'worklet-convolver/binaural';
import { resampleImpulse } from 'worklet-convolver/impulse';
import { earsOf, encoded } from '../../test/ambisonics.js';
import { headAt, headResponses, positionOf, USUAL_DIRECTIONS } from '../../test/heads.js';
import { direct, largestStep, noise, peak, seededRandom, unitImpulse } from '../../test/signals.js';
import { below, close, constant, equal, fails, play, RATE, sleep } from './tools.js';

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

  async 'every option for distance and cones gives PannerNode’s gain, when added or changed'() {
    const random = seededRandom(5);
    const pick = (...choices) => choices[Math.floor(random() * choices.length)];
    const vector = (size) => ({ x: size * (random() - 0.5), y: size * (random() - 0.5), z: size * (random() - 0.5) });
    const hrtf = {
      sampleRate: RATE,
      measurements: [{ azimuthDegrees: 0, elevationDegrees: 0, channels: [0, 1].map(() => Float32Array.of(1)) }],
    };
    for (let turn = 0; turn < 40; turn++) {
      const [position, orientation] = [vector(pick(2, 30)), vector(pick(1, 1, 9, 0))];
      const options = {
        distanceModel: pick('linear', 'inverse', 'exponential'),
        refDistance: pick(0.5, 1, 3),
        maxDistance: pick(10, 40, undefined),
        rolloffFactor: pick(0, 0.5, 1, 2.5),
        coneInnerAngle: pick(0, 60, 200, undefined),
        coneOuterAngle: pick(90, 300, undefined),
        coneOuterGain: pick(0.3, 1, undefined),
      };
      const context = new OfflineAudioContext(2, 256, RATE);
      const [positionX, positionY, positionZ, orientationX, orientationY, orientationZ] = [
        position,
        orientation,
      ].flatMap(Object.values);
      const panner = new PannerNode(context, {
        ...options,
        positionX,
        positionY,
        positionZ,
        orientationX,
        orientationY,
        orientationZ,
      });
      play(context, [constant(256)], panner);
      panner.connect(context.destination);
      const theirs = await context.startRendering();
      const wanted = Math.hypot(...[0, 1].map((side) => theirs.getChannelData(side)[200]));
      const arrange = (_, sounding) => {
        const source = sounding(
          constant(256),
          turn % 2 ? { ...options, position, orientation } : { position, refDistance: options.refDistance },
        );
        if (turn % 2) return;
        source.setOptions({ ...options, refDistance: undefined });
        source.setOrientation(orientation);
      };
      const [ours] = await rendered(256, arrange, { hrtf });
      below(Math.abs(ours[200] - wanted), 1e-3 * wanted + 1e-7, `the error for ${JSON.stringify(options)}`);
    }
  },

  async 'a cone that turns away does so on time and without a click, and a bad option changes nothing'() {
    const input = tone(9000);
    const [left] = await rendered(9000, async (_, sounding) => {
      const source = sounding(input, {
        position: positionOf(0),
        orientation: positionOf(180),
        coneOuterAngle: 90,
        coneInnerAngle: 30,
        coneOuterGain: 0.1,
      });
      source.setOrientation(positionOf(0), 4096 / RATE);
      for (const bad of [{ coneOuterGain: 2 }, { maxDistance: 0 }, { distanceModel: 'log' }])
        await fails(() => source.setOptions({ refDistance: 0, ...bad }), 'invalid-argument');
    });
    const whole = direct(input, headResponses(0, 0)[0], 9000);
    close(left.subarray(0, 4096), whole.subarray(0, 4096));
    close(
      left.subarray(4608),
      whole.subarray(4608).map((sample) => 0.1 * sample),
    );
    below(largestStep(left.subarray(2000)), 1.05 * largestStep(left.subarray(2000, 4000)), 'the largest step');
  },

  async 'a levelled set is as loud as any other'() {
    const [quiet, loud] = [headAt(USUAL_DIRECTIONS), headAt(USUAL_DIRECTIONS)];
    for (const each of loud.measurements) each.channels = each.channels.map((taps) => taps.map((tap) => 100 * tap));
    const click = (hrtf, normalize) =>
      rendered(512, (_, sounding) => sounding(Float32Array.of(1), { position: positionOf(45) }), { hrtf, normalize });
    close((await click(loud, 'loudness'))[1], (await click(quiet, 'loudness'))[1]);
    // A set is judged by the median of its directions, so here they are all alike.
    const [taps] = loud.measurements[0].channels;
    for (const each of loud.measurements) each.channels = [taps, taps];
    const [front] = await rendered(512, (_, sounding) => sounding(Float32Array.of(1)), {
      hrtf: loud,
      normalize: 'energy',
    });
    close([Math.hypot(...front)], [1], -100);
  },

  async 'at 192 kHz the browser’s set is as loud as its PannerNode'() {
    // Just past a point of the panner's grid, since it rounds its angles down.
    const position = positionOf(60.01, 30.01);
    const levels = [];
    for (const isOurs of [false, true]) {
      const context = new OfflineAudioContext(2, 8192, 192_000);
      const scene = isOurs
        ? await createBinaural(context, { normalize: 'none' })
        : new PannerNode(context, {
            panningModel: 'HRTF',
            positionX: position.x,
            positionY: position.y,
            positionZ: position.z,
          });
      play(context, [unitImpulse(0, 4096)], isOurs ? scene.addSource({ position }) : scene);
      scene.connect(context.destination);
      // Chromium can deadlock if a render starts before the thread that loads its set does.
      await sleep(0.2);
      levels.push(Math.hypot(...(await context.startRendering()).getChannelData(0)));
    }
    below(Math.abs(20 * Math.log10(levels[1] / levels[0])), 0.3, 'the difference in dB');
  },

  async 'a decoder from the browser’s set plays in a node, and follows the head'() {
    const context = new OfflineAudioContext(2, 8192, RATE);
    const decoder = await ambisonicHeadphones(await browserHrtf(44_100), { order: 3, sampleRate: RATE });
    const node = await createConvolver(context, decoder);
    const [sound, gains] = [noise(8192, 1), encoded(90, 0, 3)];
    play(
      context,
      gains.map((gain) => sound.map((sample) => gain * sample)),
      node,
    );
    node.connect(context.destination);
    await node.scheduleImpulse(decoder.turned({ forward: positionOf(180) }), 2048 / RATE, { transition: 'crossfade' });
    const buffer = await context.startRendering();
    const [left, right] = [0, 1].map((ear) => buffer.getChannelData(ear));
    const heardFrom = (azimuth) => direct(sound, earsOf(decoder.impulse.channels, encoded(azimuth, 0, 3))[0], 8192);
    close(left.subarray(0, 2048), heardFrom(90).subarray(0, 2048));
    close(left.subarray(4096), heardFrom(-90).subarray(4096));
    below(2 * peak(right.subarray(0, 2048)), peak(left.subarray(0, 2048)), 'twice the far ear');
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

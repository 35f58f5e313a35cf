import * as Tone from 'tone';
import { createConvolver } from 'worklet-convolver';
import { install } from 'worklet-convolver/compat';
import { createOutputGuard, openMicrophone } from 'worklet-convolver/microphone';
import { errorDb, noise, unitImpulse } from '../../test/signals.js';
import { below, bufferOf, close, constant, energyMeter, equal, fails, impulseOf, RATE, sleep } from './tools.js';

/** Plays a unit impulse through what `make` gives, in one of Tone's offline contexts. */
async function responseOf(make, seconds) {
  const buffer = await Tone.Offline(
    async (context) => {
      const node = await make(context);
      const player = new Tone.ToneBufferSource(bufferOf(context, [unitImpulse(0, 128)]));
      player.connect(node).start(0);
      Tone.connect(node, context.rawContext.destination);
    },
    seconds,
    2,
    RATE,
  );
  return buffer.getChannelData(0);
}

export const checks = {
  async "the guard and the microphone refuse Tone's own context with a cure that works"() {
    for (const context of [Tone.getContext(), Tone.getContext().rawContext])
      for (const make of [createOutputGuard, openMicrophone])
        await fails(make(context), 'invalid-argument', /Tone\.setContext\(new AudioContext\(\)\)/);
    const native = new AudioContext();
    Tone.setContext(native);
    navigator.mediaDevices.getUserMedia = async () => new MediaStreamAudioDestinationNode(native).stream;
    const microphone = await openMicrophone(Tone.getContext());
    const guard = await createOutputGuard(Tone.getContext(), { microphone });
    const meter = new Tone.Waveform(32);
    new Tone.Signal(2).connect(new Tone.Gain().connect(guard));
    Tone.connect(guard, meter);
    for (let tries = 0; tries < 200 && meter.getValue()[0] < 0.8; tries++) await sleep(20);
    below(Math.abs(meter.getValue()[0] - 0.9), 0.1);
  },

  async "runs on Tone's default context and on its rawContext, and rings on after the source"() {
    await Tone.start();
    for (const context of [Tone.getContext(), Tone.getContext().rawContext]) {
      const { sampleRate } = context;
      const node = await createConvolver(context, {
        impulse: { channels: [unitImpulse(sampleRate / 2, undefined, 0.5)], sampleRate },
      });
      const meter = new Tone.Waveform(16384);
      Tone.connect(node, meter);
      // A live source starts between two frames, which would split a single impulse.
      new Tone.ToneBufferSource(bufferOf(context, [constant(8)])).connect(node).start();
      let highest = 0;
      for (let tries = 0; tries < 500 && highest < 0.1; tries++, await sleep(20))
        highest = Math.max(...meter.getValue());
      close([highest], [0.5]);
      node.dispose();
    }
  },

  async "runs on Tone's offline context and on its rawContext"() {
    for (const pick of [(context) => context, (context) => context.rawContext]) {
      close(
        await responseOf((context) => createConvolver(pick(context), { impulse: impulseOf([0.5]) }), 0.01),
        unitImpulse(0, 480, 0.5),
      );
    }
  },

  async 'a live Tone.Reverb gives each of four notes the energy that it has without us, though Tone unplugs it between them'() {
    await Tone.start();
    const context = Tone.getContext();
    const outlet = context.createGain();
    const meter = await energyMeter(outlet._nativeAudioNode.context);
    outlet._nativeAudioNode.connect(meter.node);
    const note = bufferOf(context, [noise(0.02 * context.sampleRate, 1)]);
    let response = null;
    const energies = async (count) => {
      const reverb = new Tone.Reverb(0.2).connect(outlet);
      await reverb.ready;
      response ??= reverb._convolver.buffer;
      reverb._convolver.buffer = response;
      const heard = [];
      while (heard.length < count) {
        // On a whole frame, since a start between two would dull the note.
        new Tone.ToneBufferSource(note).connect(reverb).start(Math.ceil(context.now() * 100) / 100);
        heard.push(await meter.takeAfter(1));
      }
      return heard;
    };
    const [builtIn] = await energies(1);
    const uninstall = install();
    for (const ours of await energies(4).finally(uninstall)) below(Math.abs(10 * Math.log10(ours / builtIn)), 1);
  },

  async 'an unchanged Tone.Convolver and Tone.Reverb give the same output on our engine'() {
    const reverb = async () => {
      const effect = new Tone.Reverb(0.3);
      await effect.ready;
      // A reverb draws new noise each time, so the second is given the first one's response.
      reverb.response ??= effect._convolver.buffer;
      effect._convolver.buffer = reverb.response;
      return effect;
    };
    const convolver = (context) => new Tone.Convolver(bufferOf(context, [noise(9000, 1), noise(9000, 2)]));
    for (const make of [convolver, reverb]) {
      const builtIn = await responseOf(make, 0.5);
      const { postMessage } = MessagePort.prototype;
      let commits = 0;
      MessagePort.prototype.postMessage = function (message, ...rest) {
        if (message?.type === 'commit') commits++;
        postMessage.call(this, message, ...rest);
      };
      const uninstall = install({ always: true });
      const ours = await responseOf(make, 0.5).finally(uninstall);
      MessagePort.prototype.postMessage = postMessage;
      equal(commits > 0, true, 'whether our processor took an impulse');
      // An error of 0.1 dB in level alone is 38.7 dB down.
      below(errorDb(ours, builtIn), -38.8);
    }
  },
};

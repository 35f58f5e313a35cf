// Graphs that play live, in turns, while the benchmark reads the time of the browser's audio threads.
import { bufferOf, lateErrors, makeScene, RATE, type Scene, startLoop, WET } from './scene.js';
import { entryOf, sleep, type Version } from './versions.js';

export type Player = Version | 'built-in' | 'pass-through';

const PASS_THROUGH = `registerProcessor('pass-through', class extends AudioWorkletProcessor {
  static parameterDescriptors = [{ name: 'wet' }, { name: 'dry' }];
  process([input], [output]) {
    for (let side = 0; side < input.length; side++) output[side].set(input[side]);
    return true;
  }
})`;

let contexts: AudioContext[] = [];

async function build(context: BaseAudioContext, player: Player, scene: Scene, count: number): Promise<void> {
  const source = startLoop(context, scene.inputs);
  const buffer = bufferOf(scene.channels);
  if (player === 'pass-through')
    await context.audioWorklet.addModule(URL.createObjectURL(new Blob([PASS_THROUGH], { type: 'text/javascript' })));
  const make = async (): Promise<AudioNode> => {
    if (player === 'built-in') return new ConvolverNode(context, { buffer, disableNormalization: true });
    if (player === 'pass-through') return new AudioWorkletNode(context, player, { outputChannelCount: [2] });
    return (await entryOf(player, 'index')).createConvolver(context, { impulse: buffer, normalize: 'none' });
  };
  for (let made = 0; made < count; made++) source.connect(await make()).connect(context.destination);
}

async function check(player: Player, scene: Scene): Promise<void> {
  const context = new OfflineAudioContext(2, scene.taps + RATE, RATE);
  await build(context, player, scene, 1);
  const output = await context.startRendering();
  const { errorDb } = lateErrors(scene, [output.getChannelData(0), output.getChannelData(1)], WET);
  if (!(errorDb < (player === 'built-in' ? -100 : -120)))
    throw new Error(`${player} is wrong: its error is ${errorDb} dB.`);
}

/** Gives each player a suspended context, in which its nodes have heard a whole impulse's length. */
export async function setUp(players: Player[], taps: number, count: number): Promise<void> {
  await Promise.all(contexts.map((context) => context.close()));
  const scene = makeScene('stereo', taps);
  contexts = [];
  for (const player of players) {
    if (player !== 'pass-through') await check(player, scene);
    const context = new AudioContext({ sampleRate: RATE });
    await context.suspend();
    await build(context, player, scene, count);
    await context.resume();
    // Only ours does less work until its history is full.
    while (context.currentTime < 0.5 + (player === 'ours' || player === 'other' ? taps / RATE : 0)) await sleep(0.1);
    await context.suspend();
    contexts.push(context);
  }
}

export async function play(index: number): Promise<void> {
  await Promise.all(contexts.map((context, each) => (each === index ? context.resume() : context.suspend())));
  await sleep(0.2);
}

export function quanta(index: number): number {
  return (contexts[index].currentTime * RATE) / 128;
}

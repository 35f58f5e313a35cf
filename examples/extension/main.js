import { createConvolver } from 'worklet-convolver';

const context = new OfflineAudioContext(1, 128, 48000);
const impulse = { channels: [Float32Array.of(0.5, 0.25)], sampleRate: 48000 };

const node = await createConvolver(context, { impulse });
const step = new ConstantSourceNode(context);
step.connect(node).connect(context.destination);
step.start();

const samples = (await context.startRendering()).getChannelData(0);
document.querySelector('output').textContent = `${node.backend}: ${samples.slice(0, 3).join(' ')}`;

import { install } from 'worklet-convolver/compat';

// Without `always`, an offline render such as this one is left to the browser's node.
install({ always: true });

// From here on it is ordinary Web Audio.
const context = new OfflineAudioContext(1, 128, 48000);
const convolver = context.createConvolver();
const buffer = context.createBuffer(1, 1000, 48000);
buffer.getChannelData(0).set([0.5, 0.25]);
convolver.normalize = false;
convolver.buffer = buffer;

const source = context.createConstantSource();
source.connect(convolver).connect(context.destination);
source.start();
const result = await context.startRendering();

// Only our node has `ready`. It rejects if the engine could not load.
await convolver.ready.then(() => {
  document.querySelector('output').textContent = `compat: ${result.getChannelData(0).slice(0, 3).join(' ')}`;
});

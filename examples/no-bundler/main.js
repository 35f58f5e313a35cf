// Any host will do, if it serves the package's files as they are and allows cross-origin requests.
import { encodeWav } from 'http://localhost:8081/dist/impulse.js';
import { createConvolver } from 'http://localhost:8081/dist/index.js';

const file = new Blob([encodeWav({ channels: [Float32Array.of(0.5, 0.25)], sampleRate: 44100 })]);
const offline = new OfflineAudioContext({ length: 128, sampleRate: 44100 });
const convolver = await createConvolver(offline, { impulse: file, inputs: 1, outputs: 1 });
convolver.connect(offline.destination);

const one = offline.createConstantSource();
one.connect(convolver);
one.start();
const [first, second, third] = (await offline.startRendering()).getChannelData(0);
document.querySelector('output').textContent = `${convolver.backend}: ${first} ${second} ${third}`;

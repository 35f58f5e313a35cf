import { writeFile } from 'node:fs/promises';
import { convolve } from 'worklet-convolver/core';
import { encodeWav, loadImpulse } from 'worklet-convolver/impulse';

await writeFile('impulse.wav', encodeWav({ channels: [Float32Array.of(0.5, 0.25)], sampleRate: 48000 }));

const { channels } = await loadImpulse('impulse.wav');
console.log(`node: ${convolve([1, 1, 1], channels[0], { method: 'fft' }).slice(0, 3).join(' ')}`);

// What the output guard's processor costs, without Web Audio.
import { noise } from '../test/signals.js';
import { Guard } from '../worklet/guard/guard.js';
import { type Report, table } from './report.js';

const QUANTA = 3000;
const ROUNDS = 15;

/** The mean and the heaviest quantum, in µs. Each quantum's least time counts, so that the machine's stalls do not. */
function quantumTimes(sampleRate: number, level: number): number[] {
  const [input, output] = [0, 1].map(() => [noise(128, 1, level), noise(128, 2, level)]);
  const times = new Float64Array(QUANTA).fill(Infinity);
  for (let round = 0; round < ROUNDS; round++) {
    const guard = Object.assign(new Guard(sampleRate), { hasMicrophone: true });
    for (let quantum = 0; quantum < QUANTA; quantum++) {
      const start = performance.now();
      guard.process(input, input, output);
      times[quantum] = Math.min(times[quantum], 1000 * (performance.now() - start));
    }
  }
  return [times.reduce((sum, time) => sum + time) / QUANTA, Math.max(...times)];
}

export async function guard(): Promise<Report> {
  const rows = [48_000, 192_000].map((rate) => [
    `${rate / 1000} kHz`,
    quantumTimes(rate, 0.5)[0],
    ...quantumTimes(rate, 2),
  ]);
  return { text: table(['µs a quantum', 'Nothing overloads', 'Overloaded', 'Its heaviest'], rows) };
}

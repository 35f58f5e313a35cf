import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Timeline } from './timeline.js';

test('events come out by frame and then by order, however they were added and taken', () => {
  const step = fc.record({ kind: fc.constantFrom('add', 'add', 'add', 'take'), frame: fc.nat(12) });
  const property = fc.property(fc.array(step, { maxLength: 200, size: 'max' }), (steps) => {
    const timeline = new Timeline();
    let sorted = [];
    for (const [order, { kind, frame }] of steps.entries()) {
      if (kind === 'add') {
        timeline.add({ frame, order });
        sorted = [...sorted, { frame, order }].sort((a, b) => a.frame - b.frame);
      } else {
        expect(timeline.takeDue(frame)).toEqual(sorted[0]?.frame <= frame ? sorted.shift() : undefined);
      }
      expect(timeline.first).toEqual(sorted[0]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

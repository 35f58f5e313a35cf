import type { Bus, Desk } from './desk.js';
import { dryInput, type Filter } from './filter.js';

/** Stands in for an engine while there is no impulse. */
export class PassThrough implements Filter {
  readonly latencyFrames = 0;
  readonly tailFrames = 0;
  readonly ringing = false;
  hearing = false;
  private readonly desk: Desk;
  private readonly last: Bus;

  constructor(desk: Desk, inputs: number) {
    this.desk = desk;
    this.last = desk.take(inputs);
  }

  process(inputs: readonly Float32Array[], outputs: readonly Float32Array[]): boolean {
    const { views } = this.last;
    this.hearing = this.desk.takeIn(this.last, inputs);
    for (let output = 0; output < outputs.length; output++) {
      const input = dryInput(output, views.length);
      if (input < 0) outputs[output].fill(0);
      else outputs[output].set(views[input]);
    }
    return this.hearing;
  }

  readDry(input: number, target: Float32Array): void {
    target.set(this.last.views[input]);
  }

  reset(): void {}

  dispose(): void {}
}

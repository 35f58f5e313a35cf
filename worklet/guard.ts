// The output guard's processor. Input 0 is what is to be played, and input 1 is the microphone.
import { BaseProcessor, register } from './base-processor.js';
import { Guard } from './guard/guard.js';
import type { FeedbackReport, GuardRequest, Reply } from './messages.js';

class GuardProcessor extends BaseProcessor<GuardRequest> implements AudioWorkletProcessorImpl {
  private readonly guard = new Guard(sampleRate);

  process(inputs: Float32Array[][], outputs: Float32Array[][]): boolean {
    const { guard } = this;
    if (guard.process(inputs[0], inputs[1], outputs[0])) this.report<FeedbackReport>({ gainDb: guard.finder.gainDb });
    return !this.isDisposed;
  }

  protected answer(): Reply {
    this.guard.finder.reset();
    return {};
  }

  /** It holds two kilobytes. */
  protected release(): void {}
}

register(GuardProcessor);

// The output guard's processor. Input 0 is what is to be played, and input 1 is the microphone.
import { BaseProcessor, register } from './base-processor.js';
import { Guard } from './guard/guard.js';
import type { FeedbackReport, GuardRequest, Reply } from './messages.js';

class GuardProcessor extends BaseProcessor<GuardRequest> implements AudioWorkletProcessorImpl {
  private guard: Guard | undefined = new Guard(sampleRate);

  process(inputs: Float32Array[][], outputs: Float32Array[][]): boolean {
    const { guard } = this;
    if (guard?.process(inputs[0], inputs[1], outputs[0])) this.report<FeedbackReport>({ gainDb: guard.gainDb });
    return !this.isDisposed;
  }

  protected answer(request: GuardRequest): Reply {
    if (request.type === 'reset') this.guard?.reset();
    else if (this.guard) this.guard.hasMicrophone = request.hasMicrophone;
    return {};
  }

  protected release(): void {
    this.guard = undefined;
  }
}

register(GuardProcessor);

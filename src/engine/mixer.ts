import { addScaled, type Bus, endsInSound, makeBus, scale, scrubBus } from './bus.js';
import { dryInput, type Filter, PassThrough } from './filter.js';
import { Ramp } from './ramp.js';
import { type Change, type Voice, Voices } from './voices.js';

const BYPASS_SECONDS = 0.02;

/** The fixed shape of a mixer. */
export interface MixerShape {
  inputs: number;
  outputs: number;
  blockFrames: number;
  sampleRate: number;
}

/**
 * All that a node does around the convolution: changes of impulse, wet and dry, bypass and reset.
 * Only the constructor and `change` allocate.
 *
 *   y = (1 - bypass) sum over voices of outputGain (wet filter + dry delay)(inputGain x)  +  bypass x
 */
export class Mixer {
  private readonly voices: Voices;
  private readonly blockFrames: number;
  private readonly bypassFrames: number;
  /** The share of the output that is not bypassed. */
  private readonly engaged = new Ramp(1);
  private started = false;
  private resetting = false;
  private inputWasSounding = false;

  private readonly silence: Bus;
  private readonly clean: Bus;
  private readonly voiceInput: Bus;
  private readonly voiceOutput: Bus;
  private readonly unity: Float32Array;
  private readonly rising: Float32Array;
  private readonly falling: Float32Array;
  private readonly level: Float32Array;
  private readonly gains: Float32Array;
  private readonly scratch: Float32Array;
  private readonly delayed: Float32Array;

  constructor({ inputs, outputs, blockFrames, sampleRate }: MixerShape) {
    this.blockFrames = blockFrames | 0;
    this.bypassFrames = Math.round(BYPASS_SECONDS * sampleRate) | 0;
    this.voices = new Voices(new PassThrough(inputs, blockFrames), this.blockFrames);
    this.silence = makeBus(inputs, blockFrames);
    this.clean = makeBus(inputs, blockFrames);
    this.voiceInput = makeBus(inputs, blockFrames);
    this.voiceOutput = makeBus(outputs, blockFrames);
    [this.level, this.gains, this.scratch, this.delayed] = makeBus(4, blockFrames);
    this.unity = this.level.map(() => 1);
    this.rising = this.level.map((_, frame) => frame / blockFrames);
    this.falling = this.rising.map((gain) => 1 - gain);
  }

  /** Whether `process` needs to be told the time. */
  get awaitsChange(): boolean {
    return this.voices.hasWaiting;
  }

  /** Takes over `filter`, and brings it in as `change` says. `frame` is the next to be rendered. */
  change(filter: Filter, change: Change, frame: number): void {
    this.voices.request(filter, change, frame, this.started);
  }

  /** The filters go on listening while bypassed, so coming back is seamless too. */
  setBypass(bypass: boolean): void {
    const target = bypass ? 0 : 1;
    if (!this.engaged.headsFor(target)) this.engaged.moveTo(target, this.started ? this.bypassFrames : 0);
  }

  /** Fades the tail out over the next block, and forgets the input before it. */
  reset(): void {
    this.resetting = true;
  }

  /** `wet` and `dry` hold one gain, or one for each frame. */
  process(inputs: Bus, outputs: Bus, wet: Float32Array, dry: Float32Array, frame: number): void {
    const { voices } = this;
    if (voices.hasWaiting) voices.prepare(frame, this.started);
    this.started = true;
    if (voices.settled && !this.resetting && this.engaged.restsAt(1)) {
      // The usual case: the engine writes straight to the outputs.
      const { filter } = voices.slots[0];
      const sounding = filter.process(inputs, outputs);
      if (sounding && (wet.length > 1 || wet[0] !== 1)) {
        for (let output = 0; output < outputs.length; output++) scale(outputs[output], outputs[output], wet);
      }
      if (sounding) this.addDry(filter, outputs, this.unity, dry);
    } else this.mix(inputs, outputs, wet, dry);
    this.inputWasSounding = endsInSound(inputs);
  }

  dispose(): void {
    this.voices.dispose();
  }

  private mix(inputs: Bus, outputs: Bus, wet: Float32Array, dry: Float32Array): void {
    const { voices, clean, level, scratch } = this;
    scrubBus(clean, inputs);
    this.engaged.read(level);
    for (let frame = 0; frame < level.length; frame++) scratch[frame] = 1 - level[frame];
    for (let output = 0; output < outputs.length; output++) {
      const input = dryInput(output, clean.length);
      scale(outputs[output], input < 0 ? this.silence[0] : clean[input], scratch);
    }

    if (this.resetting) {
      // The block runs twice: the old state fades out, then a fresh one starts. Cutting into a sound would click when
      // that sound came out again, so the fresh start fades in. After silence there is no cut, and it starts exactly.
      scale(level, level, this.falling);
      this.addVoices(this.inputWasSounding ? clean : this.silence, outputs, wet, dry);
      for (let index = 0; index < voices.count; index++) voices.slots[index].filter.reset();
      voices.listening?.filter.reset();
      if (this.inputWasSounding) {
        for (let input = 0; input < clean.length; input++) scale(clean[input], clean[input], this.rising);
      }
      this.engaged.read(level);
      this.resetting = false;
    }
    this.addVoices(clean, outputs, wet, dry);
    voices.listening?.filter.process(clean, this.voiceOutput);
    voices.advance();
    this.engaged.advance(this.blockFrames);
  }

  private addVoices(inputs: Bus, outputs: Bus, wet: Float32Array, dry: Float32Array): void {
    const { voices, voiceOutput, gains, scratch } = this;
    for (let index = 0; index < voices.count; index++) {
      const voice = voices.slots[index];
      if (!voice.filter.process(this.inputOf(voice, inputs), voiceOutput)) continue;
      scale(gains, voice.outputGain.read(gains), this.level);
      scale(scratch, gains, wet);
      for (let output = 0; output < outputs.length; output++) addScaled(outputs[output], voiceOutput[output], scratch);
      this.addDry(voice.filter, outputs, gains, dry);
    }
  }

  private inputOf({ inputGain }: Voice, inputs: Bus): Bus {
    if (inputGain.restsAt(1)) return inputs;
    if (inputGain.restsAt(0)) return this.silence;
    inputGain.read(this.gains);
    for (let input = 0; input < inputs.length; input++) scale(this.voiceInput[input], inputs[input], this.gains);
    return this.voiceInput;
  }

  private addDry(filter: Filter, outputs: Bus, gains: Float32Array, dry: Float32Array): void {
    if (dry.length === 1 && dry[0] === 0) return;
    scale(this.scratch, gains, dry);
    for (let output = 0; output < outputs.length; output++) {
      const input = dryInput(output, this.clean.length);
      if (input < 0) return;
      filter.readDry(input, this.delayed);
      addScaled(outputs[output], this.delayed, this.scratch);
    }
  }
}

import type { Visitor } from './visitor.js';

/** Makes the microphone hear the speakers, through a resonance of 9 dB at 120 Hz. */
export async function openInRoom(visitor: Visitor) {
  await visitor.page.addInitScript(() => {
    const { connect } = AudioNode.prototype;
    let room: BiquadFilterNode;
    AudioNode.prototype.connect = function (this: AudioNode, ...args: unknown[]) {
      if (args[0] instanceof AudioDestinationNode && this.context instanceof AudioContext) {
        room ??= new BiquadFilterNode(this.context, { type: 'peaking', frequency: 120, Q: 2, gain: 9 });
        Reflect.apply(connect, this, [room]);
      }
      return Reflect.apply(connect, this, args);
    };
    navigator.mediaDevices.getUserMedia = async () =>
      new MediaStreamAudioDestinationNode(room.context as AudioContext).stream;
    const heard = () =>
      room
        .connect(new DelayNode(room.context, { delayTime: 0.02 }))
        .connect(new GainNode(room.context, { gain: window.roomGain ?? 1 }))
        .connect(new WaveShaperNode(room.context, { curve: [-1, 1] }));
    AudioContext.prototype.createMediaStreamSource = heard as never;
    window.MediaStreamAudioSourceNode = new Proxy(MediaStreamAudioSourceNode, { construct: heard });
  });
  await visitor.open();
  await visitor.press('Measure my room');
}

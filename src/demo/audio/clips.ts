// The sources that are files: the built-in sound, and the visitor's.
const decoded = new WeakMap<File, AudioBuffer>();
let builtIn: File | undefined;

export async function builtInFile(): Promise<File> {
  if (!builtIn) {
    const response = await fetch('sounds/dry.wav').catch(() => undefined);
    if (!response?.ok) throw new Error('The built-in sound did not load. Check the connection, and try again.');
    builtIn = new File([await response.blob()], 'Built-in sound.wav');
  }
  return builtIn;
}

/** The browser's decoder takes files of any length, and resamples music better than a playing source does. */
export async function decodeClip(context: BaseAudioContext, file: File): Promise<AudioBuffer> {
  try {
    const buffer = decoded.get(file) ?? asStereoBuffer(await context.decodeAudioData(await file.arrayBuffer()));
    decoded.set(file, buffer);
    return buffer;
  } catch (cause) {
    throw new Error(`${file.name} is not audio that this browser can play. Choose a WAV, FLAC or MP3 file.`, { cause });
  }
}

/** Web Audio would drop the channels of most surround layouts, and a render would then differ from what was heard. */
function asStereoBuffer(buffer: AudioBuffer): AudioBuffer {
  return buffer.numberOfChannels > 2 ? toAudioBuffer(mixToStereo(channelsOf(buffer)), buffer.sampleRate) : buffer;
}

/** Mixes every channel in, taking them in the order of a WAV file: left, right, centre, bass, and then pairs. */
export function mixToStereo(channels: Float32Array[]): Float32Array[] {
  const count = channels.length;
  if (count <= 2) return [channels[0], channels[count - 1]];
  const centres = count === 4 ? 0 : count < 6 ? 1 : count === 7 ? 3 : 2;
  return [0, 1].map((side) => {
    const mixed = new Float32Array(channels[0].length);
    for (const [index, samples] of channels.entries()) {
      const isCentre = index >= 2 && index < 2 + centres;
      if (!isCentre && (index < 2 ? index : (index - centres) % 2) !== side) continue;
      const gain = count === 4 ? 0.5 : index < 2 ? 1 : Math.SQRT1_2;
      for (let frame = 0; frame < mixed.length; frame++) mixed[frame] += gain * samples[frame];
    }
    return mixed;
  });
}

export function toAudioBuffer(channels: Float32Array[], sampleRate: number): AudioBuffer {
  const buffer = new AudioBuffer({ numberOfChannels: channels.length, length: channels[0].length, sampleRate });
  for (const [channel, samples] of channels.entries()) buffer.getChannelData(channel).set(samples);
  return buffer;
}

export function channelsOf(buffer: AudioBuffer): Float32Array[] {
  return Array.from({ length: buffer.numberOfChannels }, (_, channel) => buffer.getChannelData(channel));
}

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
    const buffer = decoded.get(file) ?? (await context.decodeAudioData(await file.arrayBuffer()));
    decoded.set(file, buffer);
    return buffer;
  } catch (cause) {
    throw new Error(`${file.name} is not audio that this browser can play. Choose a WAV, FLAC or MP3 file.`, { cause });
  }
}

export function toAudioBuffer(channels: Float32Array[], sampleRate: number): AudioBuffer {
  const buffer = new AudioBuffer({ numberOfChannels: channels.length, length: channels[0].length, sampleRate });
  for (const [channel, samples] of channels.entries()) buffer.getChannelData(channel).set(samples);
  return buffer;
}

export function channelsOf(buffer: AudioBuffer): Float32Array[] {
  return Array.from({ length: buffer.numberOfChannels }, (_, channel) => buffer.getChannelData(channel));
}

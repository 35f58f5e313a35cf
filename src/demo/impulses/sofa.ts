import { type Impulse, loadHrtf, virtualSpeakers } from 'worklet-convolver/binaural';

/** The left and the right speaker at each ear, which is the order of true stereo. */
export async function speakerPairOf(file: File): Promise<Impulse> {
  return virtualSpeakers(await loadHrtf(file)).impulse;
}

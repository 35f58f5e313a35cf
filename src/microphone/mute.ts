import { glide } from '../common/glide.js';

/** The sound is 60 dB down after half of this. */
const FADE_SECONDS = 0.02;

/** Time for a fade to be played, or for a track's sound to reach the graph. */
const TRANSIT_SECONDS = 0.06;

/**
 * One state behind `microphone.muted` and its track's `enabled`. A track that is switched off or on clicks, so its `enabled`
 * is replaced by one that fades a gain, and switches the track while that is at zero.
 */
export class Mute {
  readonly #fader: GainNode;
  #isMuted = false;
  #track: MediaStreamTrack | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(fader: GainNode) {
    this.#fader = fader;
  }

  get isMuted(): boolean {
    return this.#isMuted;
  }

  set isMuted(isMuted: boolean) {
    if (isMuted === this.#isMuted) return;
    this.#isMuted = isMuted;
    const { context, gain } = this.#fader;
    glide(context, gain, isMuted ? 0 : 1, { seconds: FADE_SECONDS, delaySeconds: isMuted ? 0 : TRANSIT_SECONDS });
    clearTimeout(this.#timer);
    if (isMuted) this.#timer = setTimeout(() => this.#switchTrack(), 1000 * TRANSIT_SECONDS);
    else this.#switchTrack();
  }

  /** Call it before the track is connected. Earlier tracks still set the same state, for an app that has kept one. */
  follow(track: MediaStreamTrack): void {
    this.#track = track;
    this.#switchTrack();
    Object.defineProperty(track, 'enabled', {
      configurable: true,
      get: () => !this.isMuted,
      set: (isEnabled: boolean) => {
        this.isMuted = !isEnabled;
      },
    });
  }

  #switchTrack(): void {
    Reflect.set(MediaStreamTrack.prototype, 'enabled', !this.#isMuted, this.#track);
  }
}

import { describedFilter, type Filter, filter, isUpToDate } from '../audio/filter.js';
import type { Player } from '../audio/player.js';
import { titleOf } from '../impulses/library.js';
import { ownEntries } from '../impulses/store.js';
import { watch } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { bindCheckbox, bindChoice, bindSlider, element, setShown, setText } from './dom.js';
import { count, duration, milliseconds, threeDigits } from './format.js';

const CHANNEL_NAMES: Record<number, string> = { 1: 'Mono', 2: 'Stereo', 4: 'True stereo' };

/** From here on, a delay is heard as an echo of oneself. */
const LONG_DELAY_SECONDS = 0.05;

/** Neither the device's latency nor the audio clock has an event of its own. */
const POLL_MILLISECONDS = 500;

export function showProcessorPanel(context: AudioContext, player: Player): void {
  bindCheckbox('processor-on', settings.processorOn);
  watch([settings.processorOn], () => {
    element('processor-on').ariaChecked = String(settings.processorOn.value);
  });
  // On a phone the panel is screens away from Play, so the switch joins the mute, which stays in view.
  const phone = matchMedia('(width < 700px)');
  const placeSwitch = (): void => element(phone.matches ? 'clip' : 'processor-title').after(element('power'));
  phone.addEventListener('change', placeSwitch);
  placeSwitch();
  bindSlider('mix', settings.mixPercent, '%');
  bindSlider('gain', settings.gainDb, 'dB');
  bindChoice('mode', settings.mode);
  watch([filter, settings.processorOn], () => filter.value && showPlan(filter.value));
  watch([isUpToDate], () => {
    element('pictures').ariaBusy = String(!isUpToDate.value);
    setShown('working', !isUpToDate.value);
  });

  watch([describedFilter, ownEntries], () => {
    if (!describedFilter.value) return;
    const { id, name, shaped, seconds, rt60Seconds, onsetSeconds } = describedFilter.value;
    const facts = [
      CHANNEL_NAMES[shaped.channels.length],
      `${threeDigits(shaped.sampleRate / 1000)} kHz`,
      duration(seconds),
    ];
    if (rt60Seconds) facts.push(`RT60 ${duration(rt60Seconds)}`);
    setText('filter-name', titleOf(id) ?? name);
    setText('filter-facts', facts.join(' · '));
    setText('onset-delay', milliseconds(onsetSeconds));
  });

  const showDeviceDelay = (): void => {
    const track: (MediaTrackSettings & { latency?: number }) | undefined =
      player.playing.value?.microphone?.track.getSettings();
    const output = `${milliseconds(context.baseLatency + (context.outputLatency ?? 0))} out`;
    setText('device-delay', track?.latency ? `${milliseconds(track.latency)} in, ${output}` : output);
  };
  watch([player.playing], showDeviceDelay);
  setInterval(showDeviceDelay, POLL_MILLISECONDS);
}

function showPlan({ plan: { mode, stages, latencyFrames }, live }: Filter): void {
  const isSingle = mode === 'single-fft';
  const delaySeconds = settings.processorOn.value ? latencyFrames / live.sampleRate : 0;
  setShown('least-size', isSingle && stages[0].fftSize > 8 * live.channels[0].length);
  setText('taps', count(live.channels[0].length));
  setText('sizes-name', isSingle ? 'FFT size (N)' : 'Stages');
  // The no-break spaces keep each stage on one line.
  const staged = stages.map(({ partitions, hop }) => `${hop}×${partitions}`).join(' +\u00a0');
  setText('sizes', isSingle ? count(stages[0].fftSize) : staged);
  setText('convolver-delay', milliseconds(delaySeconds));
  const delay = delaySeconds < 1 ? milliseconds(delaySeconds) : `${delaySeconds.toFixed(1)} seconds`;
  setText('long-delay', `You will hear the sound ${delay} late. For live use, choose zero latency.`);
  setShown('long-delay', delaySeconds >= LONG_DELAY_SECONDS);
}

// The meters, the clip light and the mute.
import type { Graph } from '../audio/graph.js';
import { watch } from '../state/cell.js';
import { settings } from '../state/settings.js';
import { element, isTyping, onClick } from './dom.js';

const FALL_DB_PER_REPORT = 2;
const CLIP_HOLD_MILLISECONDS = 1500;

export function showMonitor({ levels }: Graph): void {
  let clippedAt = -Infinity;
  levels.onChange(({ inputPeak, outputPeak, isLimiting }) => {
    showPeak('input-meter', inputPeak);
    showPeak('output-meter', outputPeak);
    if (isLimiting) clippedAt = performance.now();
    const isLit = performance.now() - clippedAt < CLIP_HOLD_MILLISECONDS;
    element('clip').classList.toggle('lit', isLit);
    element('clip').ariaLabel = isLit ? 'Clipping: turn the gain down' : 'Not clipping';
  });

  const toggleMute = (): void => {
    settings.muted.value = !settings.muted.value;
  };
  onClick('mute', toggleMute);
  addEventListener('keydown', (event) => {
    // Where the layout has no Latin letters, the key is known by its place.
    const isM = /^[ -~]$/.test(event.key) ? event.key.toLowerCase() === 'm' : event.code === 'KeyM';
    if (!isM || event.ctrlKey || event.metaKey || event.altKey || isTyping(event)) return;
    // In a select, the key would also pick an option.
    event.preventDefault();
    if (!event.repeat) toggleMute();
  });
  watch([settings.muted], () => {
    element('mute').ariaPressed = String(settings.muted.value);
  });
}

function showPeak(id: string, peak: number): void {
  const meter = element<HTMLMeterElement>(id);
  const shownDb = Math.max(meter.min, meter.value - FALL_DB_PER_REPORT, Math.min(0, 20 * Math.log10(peak)));
  if (shownDb !== meter.value) meter.value = shownDb;
}

import { listDevices } from '../audio/devices.js';
import type { Setting } from '../state/settings.js';
import { setOptions } from './dom.js';

/** Fills a menu with the devices of one kind. Returns whether there is anything to choose. */
export async function showDevices(
  id: string,
  kind: 'audioinput' | 'audiooutput',
  chosen: Setting<string>,
): Promise<boolean> {
  const options = new Map([['', 'Default']]);
  for (const { deviceId, label } of await listDevices(kind)) options.set(deviceId, label);
  if (!options.has(chosen.value)) options.set(chosen.value, 'Last device used');
  setOptions(id, [...options], chosen.value);
  return options.size > 1;
}

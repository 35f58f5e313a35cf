// A PulseAudio server of a test's own, whose one output is looped to its one microphone.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onPath } from '../scripts/browsers.js';

export const hasSoundServer = Boolean(onPath('pulseaudio') && onPath('pactl'));

/** `env` is for the browser that is to use it. */
export async function startSoundServer() {
  const folder = mkdtempSync(join(tmpdir(), 'worklet-convolver-'));
  const socket = join(folder, 'socket');
  // At its default of 44.1 kHz the server would resample, and lose some treble.
  const config = join(folder, 'daemon.conf');
  writeFileSync(config, 'default-sample-rate = 48000\n');
  const env = {
    ...process.env,
    PULSE_CONFIG: config,
    PULSE_SERVER: `unix:${socket}`,
    PULSE_RUNTIME_PATH: folder,
    PULSE_STATE_PATH: folder,
  };
  const modules = [
    `module-native-protocol-unix socket=${socket} auth-anonymous=1`,
    'module-null-sink sink_name=loop rate=48000 format=float32le',
    // Chromium does not offer a monitor as a microphone.
    'module-remap-source master=loop.monitor source_name=microphone',
  ];
  const server = spawn('pulseaudio', ['-n', '--exit-idle-time=-1', ...modules.flatMap((line) => ['-L', line])], {
    env,
    stdio: 'ignore',
  });
  for (let tries = 0; tries < 200 && !existsSync(socket); tries++) await sleep(50);
  const close = () => {
    server.kill();
    rmSync(folder, { recursive: true, force: true });
  };
  const pactl = (...args: string[]) => execFileSync('pactl', args, { env, encoding: 'utf8' }).trim();
  /** Adds a device, and returns the function that removes it. */
  const plugIn = (kind: 'output' | 'microphone', name: string) => {
    const module =
      kind === 'output'
        ? pactl('load-module', 'module-null-sink', `sink_name=${name}`, `sink_properties=device.description=${name}`)
        : pactl(
            'load-module',
            'module-remap-source',
            'master=loop.monitor',
            `source_name=${name}`,
            `source_properties=device.description=${name}`,
          );
    pactl('set-default-sink', 'loop');
    pactl('set-default-source', 'microphone');
    return () => pactl('unload-module', module);
  };
  /** Removes every output, and returns the function that brings one back. */
  const unplugOutputs = () => {
    pactl('unload-module', 'module-null-sink');
    return () => pactl('load-module', 'module-null-sink', 'sink_name=loop', 'rate=48000');
  };
  const isPlayedTo = () => pactl('list', 'short', 'sink-inputs') !== '';
  /** Plays a file into a sink, and resolves when it has ended. */
  const play = async (path: string, sink = 'loop') => {
    const player = spawn('paplay', [`--device=${sink}`, '--latency-msec=500', path], { env, stdio: 'ignore' });
    await once(player, 'exit');
  };
  /** Adds a microphone that hears only what is played into the sink of its name. */
  const addQuietMicrophone = (name: string, channels = 2) => {
    pactl('load-module', 'module-null-sink', `sink_name=${name}`, `channels=${channels}`, 'format=float32le');
    const source = [`master=${name}.monitor`, `source_name=${name}-in`, `source_properties=device.description=${name}`];
    pactl('load-module', 'module-remap-source', ...source);
    pactl('set-default-sink', 'loop');
    pactl('set-default-source', `${name}-in`);
  };
  /** PulseAudio's volumes are cube roots, with 65536 for 0 dB. */
  const setLoopGain = (db: number) =>
    pactl('set-source-volume', 'microphone', `${Math.round(65_536 * 10 ** (db / 60))}`);
  return { env, plugIn, unplugOutputs, isPlayedTo, play, addQuietMicrophone, setLoopGain, close };
}

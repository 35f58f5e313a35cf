// Runs the built command as a user runs it, in a fresh folder for each test.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { test } from '@playwright/test';
import { encodeWav } from '../src/impulse/encode-wav.js';

export const CLI = resolve('dist/cli.js');
export const COMMAND = `"${process.execPath}" "${CLI}"`;
export let cwd: string;

export function useFreshFolders() {
  test.beforeEach(() => {
    cwd = mkdtempSync(join(tmpdir(), 'worklet-convolver-'));
  });
  test.afterEach(() => rmSync(cwd, { recursive: true }));
}

export const cli = (...args) => spawnSync(process.execPath, [CLI, ...args], { cwd, encoding: 'utf8' });
export const shell = (line) => spawnSync('bash', ['-o', 'pipefail', '-c', line], { cwd, encoding: 'utf8' });
export const save = (name, channels, sampleRate = 48000) =>
  writeFileSync(join(cwd, name), encodeWav({ channels, sampleRate }));

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The script behind one of an installed package's commands. Node runs it, so no shell or PATH is involved. */
export function toolPath(packageName, command) {
  const folder = join('node_modules', packageName);
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  return join(folder, typeof bin === 'string' ? bin : bin[command]);
}

/** Runs a package's command, and ends this process if it fails. */
export function runTool(packageName, command, args) {
  const { status } = spawnSync(process.execPath, [toolPath(packageName, command), ...args], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

// Builds any commit of this project, so that it can be timed beside the working copy.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

/** The folder of a commit's built package. It is built once, with the tools that are installed here. */
export function builtCommit(commit: string): string {
  const hash = execFileSync('git', ['rev-parse', '--verify', `${commit}^{commit}`], { encoding: 'utf8' }).trim();
  const folder = join(tmpdir(), `worklet-convolver-${hash}`);
  if (!existsSync(join(folder, 'dist/cli.js'))) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    execFileSync('tar', ['-x'], { cwd: folder, input: execFileSync('git', ['archive', hash], { maxBuffer: 2 ** 28 }) });
    symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
    execFileSync(process.execPath, ['scripts/build-package.js'], { cwd: folder, stdio: 'inherit' });
  }
  return join(folder, 'dist');
}

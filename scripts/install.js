// Installs the npm packages if they are missing or the lock file has changed. It uses only what Node has.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`This is Node ${process.versions.node}. Install Node 20.19 or later.`);
  process.exit(1);
}

const read = (path) => JSON.parse(readFileSync(path, 'utf8'));
const isCurrent = ([folder, { version, optional }]) =>
  folder === '' ||
  optional ||
  (existsSync(`${folder}/package.json`) && read(`${folder}/package.json`).version === version);

if (!Object.entries(read('package-lock.json').packages).every(isCurrent)) {
  console.error('Installing the npm packages.');
  // No package here needs its install script, and the caller builds what it needs itself.
  const { status } = spawnSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', {
    stdio: 'inherit',
    shell: true,
  });
  if (status !== 0) process.exit(status ?? 1);
}

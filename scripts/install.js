// Installs the npm packages if they are missing or the lock file has changed. It uses only what Node has.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const [major, minor] = process.versions.node.split('.').map(Number);
// The build tools need require() of ES modules, which came in these two releases.
if (!(major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19))) {
  console.error(`This is Node ${process.versions.node}. Install Node 22.12 or later, or Node 20 from 20.19 on.`);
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
  // Under "npm install -g" this script inherits that setting, and its prefix.
  const { status } = spawnSync(
    'npm ci --global=false --location=project --prefix=. --include=dev --ignore-scripts --no-audit --no-fund',
    {
      stdio: 'inherit',
      shell: true,
    },
  );
  if (status !== 0) process.exit(status ?? 1);
}

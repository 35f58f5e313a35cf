// Mends "npm install --global" from a git address. To build the package, npm runs an install in a temporary clone.
// That one inherits --global, so it moves the half-installed package aside and links the clone in its place. The clone is
// then deleted, and the command with it. This puts the package's folder back.
import { existsSync, mkdirSync, readdirSync, realpathSync, renameSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const { _PACOTE_NO_PREPARE_: isInClone, npm_config_global_prefix: prefix, npm_package_name: name } = process.env;

if (isInClone && prefix && name) {
  const modules = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules');
  const folder = join(modules, name);
  if (existsSync(folder) && realpathSync(folder) === realpathSync('.')) {
    unlinkSync(folder);
    const setAside = readdirSync(modules).find((entry) => new RegExp(`^\\.${name}-\\w{8}$`).test(entry));
    if (setAside) renameSync(join(modules, setAside), folder);
    else mkdirSync(folder);
  }
}

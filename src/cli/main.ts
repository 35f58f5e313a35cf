#!/usr/bin/env node
import { createRequire } from 'node:module';
import { invalidArgument } from '../common/error.js';
import { convert } from './convert.js';
import { HELP } from './help.js';
import { info } from './info.js';
import { correct, deconvolve, sweep } from './measuring.js';
import { plan } from './plan.js';
import { render } from './render.js';
import { print, report, writeStdout } from './terminal.js';

const COMMANDS = new Map<string, (args: string[]) => Promise<void>>([
  ['render', render],
  ['convert', convert],
  ['sweep', sweep],
  ['deconvolve', deconvolve],
  ['correct', correct],
  ['info', info],
  ['plan', plan],
]);

// Each write is told of its own failure. Without a listener, the event would end the process first.
process.stdout.on('error', () => {});
// Where warnings cannot be written, the work goes on without them.
process.stderr.on('error', () => {});

const args = process.argv.slice(2);
try {
  const command = COMMANDS.get(args[0]);
  if (args[0] === 'help' || args.includes('--help') || args.includes('-h')) await writeStdout(HELP);
  else if (args[0] === '--version') await print([createRequire(import.meta.url)('../package.json').version]);
  else if (command) await command(args.slice(1));
  else {
    const problem = args.length === 0 ? 'No command was given' : `${JSON.stringify(args[0])} is not a command`;
    throw invalidArgument(`${problem}. Use ${[...COMMANDS.keys()].join(', ')}, or see --help.`);
  }
} catch (error) {
  report(error instanceof Error ? error.message : String(error));
  process.exitCode = 1;
}

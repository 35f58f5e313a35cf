import { checkInteger, checkRoutes } from '../common/checks.js';
import { ConvolverError, invalidArgument } from '../common/error.js';
import { MAX_PORTS } from '../common/limits.js';
import type { Route } from '../common/types.js';

/** A convolver's ports, and the paths between them. */
export interface Routing {
  inputs: number;
  outputs: number;
  routes: Required<Route>[];
}

/** Returns `count` if a convolver may have that many inputs or outputs. */
export function checkPorts(name: string, count: number): number {
  if (count > MAX_PORTS) {
    throw new ConvolverError(
      'too-large',
      `${name} is ${count}, and the limit is ${MAX_PORTS}. Use several convolvers.`,
    );
  }
  return checkInteger(name, count, 1, MAX_PORTS);
}

/** Checks the caller's routes, or supplies the default ones for an impulse of `channels` channels. */
export function resolveRouting(channels: number, inputs: number, outputs: number, routes?: readonly Route[]): Routing {
  checkPorts('inputs', inputs);
  checkPorts('outputs', outputs);
  return {
    inputs,
    outputs,
    routes: checkRoutes(routes ?? defaultRoutes(channels, inputs, outputs), channels, inputs, outputs),
  };
}

function defaultRoutes(channels: number, inputs: number, outputs: number): Route[] {
  if (inputs === 1 && outputs === 1 && (channels === 2 || channels === 4)) return [{ input: 0, output: 0, channel: 0 }];
  const isMatrix = channels === outputs * outputs;
  if ((inputs !== outputs && inputs !== 1) || (channels !== 1 && channels !== outputs && !isMatrix)) {
    throw invalidArgument(
      `An impulse of ${channels} channel(s) has no default routes for ${inputs} input(s) and ${outputs} output(s). Pass routes.`,
    );
  }
  // A single input stands in for each of them.
  return Array.from({ length: isMatrix ? channels : outputs }, (_, index) => ({
    input: inputs === 1 ? 0 : isMatrix ? Math.floor(index / outputs) : index,
    output: index % outputs,
    channel: channels === 1 ? 0 : index,
  }));
}

/**
 * Whether a convolver has a dry path. `routes` is undefined for the default ones. In a crossover, a dry path
 * would send the full band to a tweeter, and in a decoder it would drop channels.
 */
export function hasDryPath(inputs: number, outputs: number, routes: readonly Route[] | undefined): boolean {
  if (!routes) return inputs === outputs || (inputs === 1 && outputs === 2);
  const straight = routes.filter(({ input, output }) => input === output);
  return inputs === outputs && used(straight, 'output').length === outputs;
}

/** The inputs, outputs or channels that some route uses. The rest cost nothing. */
export function used(routes: readonly Route[], part: 'input' | 'output' | 'channel'): number[] {
  return [...new Set(routes.map((route) => route[part]))];
}

/** The routes of a stereo node where they fit, so that an impulse is levelled as such a node would level it. */
export function defaultLevellingRoutes(channels: number): Route[] | undefined {
  return [1, 2, 4].includes(channels) ? defaultRoutes(channels, 2, 2) : undefined;
}

import { type ParseArgsConfig, parseArgs } from 'node:util';
import { invalidArgument } from '../common/error.js';

type Options = NonNullable<ParseArgsConfig['options']>;
type Parsed<Flags extends Options> = ReturnType<typeof parseArgs<{ options: Flags; allowPositionals: true }>>;

/** Parses a command's flags, and checks that it has one argument for each of `names`, or more if one ends in `...`. `hint` may explain a wrong count. */
export function parse<const Flags extends Options>(
  command: string,
  args: string[],
  names: string[] | ((flags: Record<string, unknown>) => string[]),
  options: Flags,
  hint?: (given: string[]) => string | undefined,
): Parsed<Flags> {
  // parseArgs would take the -1 of `--wet -1` for a flag.
  const joined = args.reduce<string[]>((list, arg) => {
    if (/^-[\d.]/.test(arg) && options[list.at(-1)?.slice(2) ?? '']?.type === 'string')
      list[list.length - 1] += `=${arg}`;
    else list.push(arg);
    return list;
  }, []);
  let parsed: Parsed<Flags>;
  try {
    parsed = parseArgs({ args: joined, options, allowPositionals: true });
  } catch (error) {
    throw invalidArgument(`${(error as Error).message.split(/\.\s/)[0]}. See --help.`);
  }
  const wanted = Array.isArray(names) ? names : names(parsed.values);
  const extra = parsed.positionals.length - wanted.length;
  if (extra < 0 || (extra > 0 && !wanted.some((name) => name.endsWith('...')))) {
    const advice = hint?.(parsed.positionals) ?? 'See --help.';
    throw invalidArgument(
      `${command} takes ${wanted.join(' ')}, and got ${parsed.positionals.length} argument(s). ${advice}`,
    );
  }
  return parsed;
}

/** The number in an argument, or undefined if the argument was left out. */
export function numberIn(name: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw invalidArgument(`${name} is ${JSON.stringify(text)}. Use a number.`);
}

/** Flags that each take a number, by the options of the library that they stand for. */
export type NumberFlags<Option extends string> = Record<string, Option>;

export function asStringFlags(flags: NumberFlags<string>): Record<string, { type: 'string' }> {
  return Object.fromEntries(Object.keys(flags).map((flag) => [flag, { type: 'string' }]));
}

/** Calls `job` with the options that the flags give. Its errors then speak of the flags. */
export async function withOptions<Option extends string, Result>(
  names: NumberFlags<Option>,
  values: object,
  job: (options: Partial<Record<Option, number>>) => Result | Promise<Result>,
): Promise<Result> {
  const entries = Object.entries(names).map(([flag, option]) => [
    option,
    numberIn(`--${flag}`, Reflect.get(values, flag)),
  ]);
  try {
    return await job(Object.fromEntries(entries));
  } catch (error) {
    // Options that are also plain words are known only at the start of a message.
    const inFlags = (message: string, [flag, option]: [string, string]): string =>
      message.replace(new RegExp(`${/[A-Z]/.test(option) ? '\\b' : '^'}${option}\\b`, 'g'), `--${flag}`);
    throw new Error(Object.entries(names).reduce(inFlags, (error as Error).message), { cause: error });
  }
}

import { type ParseArgsConfig, parseArgs } from 'node:util';
import { invalidArgument } from '../common/error.js';

type Options = NonNullable<ParseArgsConfig['options']>;
type Parsed<Flags extends Options> = ReturnType<typeof parseArgs<{ options: Flags; allowPositionals: true }>>;

/** Parses a command's flags, and checks that it has one argument for each of `names`, or more if one ends in `...`. */
export function parse<const Flags extends Options>(
  command: string,
  args: string[],
  names: string[] | ((flags: Record<string, unknown>) => string[]),
  options: Flags,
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
    throw invalidArgument(
      `${command} takes ${wanted.join(' ')}, and got ${parsed.positionals.length} argument(s). See --help.`,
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

import { invalidArgument } from '../common/error.js';

type ContextType = 'AudioContext' | 'OfflineAudioContext';

/** Returns the browser's own context, which may be of another frame or inside Tone's. Throws for any other. */
export function checkNativeContext<Context>(given: Context, types: readonly ContextType[], advice = ''): Context {
  const context = (given as { rawContext?: Context } | undefined)?.rawContext ?? given;
  // The tag, unlike instanceof, also knows a context from another frame.
  const type = Object.prototype.toString.call(context).slice(8, -1) as ContextType;
  if (types.includes(type)) return context;
  const isWrapped = type !== 'OfflineAudioContext' && typeof Object(context).createGain === 'function';
  const cure = isWrapped ? 'With Tone.js, call Tone.setContext(new AudioContext()) before you make any node.' : advice;
  const wanted = types.length === 1 ? 'live AudioContext' : types.join(' or ');
  throw invalidArgument(`The first argument must be the browser's own ${wanted}. ${cure}`.trim());
}

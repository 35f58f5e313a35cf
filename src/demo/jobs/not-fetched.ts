/** Browsers remember that a script failed to load, so only a reload asks for it again. */
export const NOT_FETCHED = 'A part of this page could not be fetched. Check the connection, and reload.';

export function notFetched(cause: unknown): never {
  throw new Error(NOT_FETCHED, { cause });
}

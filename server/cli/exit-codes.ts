export const exitCodes = { fine: 0, failed: 1, usage: 2 } as const;

/** A fault of the command line itself, rather than of a file that it names. */
export class UsageError extends Error {}

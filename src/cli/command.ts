/** Runs with the arguments after the command's name, and resolves to the exit code. */
export type Command = (args: string[]) => Promise<number>;

/** A mistake of the user's. It is printed without a stack, and the exit code is 2. */
export class UsageError extends Error {}

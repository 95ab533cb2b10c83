import { UsageError } from './command.js';

/** The headers in an environment variable, one to a line. No message quotes them, since they hold credentials. */
export function headersIn(variable: string): Record<string, string> {
  const lines = (process.env[variable] ?? '').split('\n').filter((line) => line.trim());
  return Object.fromEntries(
    lines.map((line) => {
      const [, name, value] = /^\s*([\w-]+):\s*([\t -~]*?)\s*$/.exec(line) ?? [];
      if (!name) throw new UsageError(`${variable} has a line that is not "Name: value".`);
      return [name, value!];
    }),
  );
}

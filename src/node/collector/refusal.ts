/** Why the collector did not take a request. The sender reads the message. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Readonly<Record<string, string>> = {},
    /** The address whose limit was reached. */
    readonly sender?: string,
  ) {
    super(message);
  }
}

/** When a call was made, and on which page. */
export interface Moment {
  readonly time: number;
  readonly url: string | undefined;
}

let replayed: Moment | undefined;

/** Runs `work`, which replays a call from the journal, as of the moment of that call. */
export function asOf(moment: Moment, work: () => void): void {
  replayed = moment;
  try {
    work();
  } finally {
    replayed = undefined;
  }
}

export const replayedMoment = (): Moment | undefined => replayed;

/** The wall clock at the call that is being made or replayed. */
export const callTime = (): number => (replayed ? replayed.time : Date.now());

// What the inspector is showing: a ring or the files that it follows, or files that the user opened in their place.

import type { Ring } from '../../core/index.js';
import { piecesOf } from '../../read/bytes.js';
import { isBuildFile } from '../../stacks/build-maps.js';
import type { StackMapper } from '../../stacks/source-maps.js';
import { counted } from '../ui/cells.js';
import { followRing } from './follow-ring.js';
import type { Follower, Notice } from './follower.js';
import { createLoader, type LogFile } from './load-files.js';
import { Log } from './log.js';
import { createMapper } from './served-maps.js';

export interface SourceEvents {
  readonly onChange: () => void;
  readonly onNotice: (notice: Notice) => void;
  /** The request that the notice with this key complained of has succeeded. */
  readonly onRecovery: (key: string) => void;
}

/** A ring, or a function that begins to follow something else. */
export type Followed = Ring | ((source: Source, events: SourceEvents) => Follower);

interface Opened {
  readonly log: Log;
  readonly names: string;
  progress: number | undefined;
}

const MAX_NAMES = 3;

export function nameFiles(files: readonly { name: string }[]): string {
  const names = files.map(({ name }) => name);
  if (names.length <= MAX_NAMES) return names.join(', ');
  return `${names.at(-1)} and ${counted(names.length - 1, 'other file')}`;
}

/** A file that cannot be opened fails as it is read, and so gets a notice. */
async function* bytesOf(file: LogFile): AsyncGenerator<Uint8Array> {
  yield* piecesOf(file.stream());
}

export class Source {
  readonly #events: SourceEvents;
  readonly #nothing = new Log();
  readonly #maps = new Map<string, LogFile>();
  #ring: Ring | undefined;
  #follower: Follower | undefined;
  #opened: Opened | undefined;
  #mapper: StackMapper | undefined;

  constructor(events: SourceEvents) {
    this.#events = events;
  }

  get log(): Log {
    return (this.#opened ?? this.#follower)?.log ?? this.#nothing;
  }

  /** The follower, unless the user has opened files. */
  get live(): Follower | undefined {
    return this.#opened ? undefined : this.#follower;
  }

  /** The log has only the newest records of what `hindlog view` serves. */
  get isPartial(): boolean {
    return !!this.live?.askServer;
  }

  get showsRing(): boolean {
    return !this.#opened && !!this.#ring;
  }

  get fileNames(): string | undefined {
    return this.#opened?.names;
  }

  /** While a load lasts: how many records it has brought and, if the whole is known, how far it is. */
  get loading(): { count: number; fraction?: number | undefined } | undefined {
    if (this.#opened?.progress !== undefined)
      return { count: this.log.records.length, fraction: this.#opened.progress };
    const count = this.live?.loading;
    return count === undefined ? undefined : { count, fraction: this.live!.fraction };
  }

  /** A file's records can name any URL, so they are mapped only through maps that the user supplied. */
  get mapStacks(): StackMapper {
    return (this.#mapper ??= createMapper(this.#maps.values(), this.showsRing, ({ message }) => this.#notify(message)));
  }

  #notify(message: string): void {
    this.#events.onNotice({ message });
  }

  follow(followed: Followed | undefined): void {
    this.#follower?.stop();
    this.#ring = typeof followed === 'function' ? undefined : followed;
    const onError = (error: unknown): void => this.#notify(`The ring cannot be read: ${String(error)}`);
    this.#follower =
      typeof followed === 'function'
        ? followed(this, this.#events)
        : followed && followRing(followed, this.#events.onChange, onError);
    this.#show(this.#opened);
  }

  async clear(): Promise<void> {
    try {
      await this.#ring?.clear();
    } catch (error) {
      this.#notify(`The ring cannot be cleared: ${String(error)}`);
    }
    await this.#follower?.refresh?.();
  }

  setVisible(visible: boolean): void {
    this.#follower?.setVisible?.(visible);
  }

  #show(opened: Opened | undefined): void {
    this.#opened = opened;
    this.#mapper = undefined;
    this.#events.onChange();
  }

  closeFiles(): void {
    this.#show(undefined);
  }

  addMaps(maps: readonly LogFile[]): void {
    for (const map of maps) this.#maps.set(map.name, map);
    this.#show(this.#opened);
  }

  async open(files: readonly LogFile[]): Promise<void> {
    const logs = files.filter((file) => !isBuildFile(file));
    this.addMaps(files.filter(isBuildFile));
    if (!logs.length) {
      const maps = [...this.#maps.keys()].filter((name) => name.endsWith('.map'));
      if (files.length) this.#notify(`Stacks are now mapped through ${counted(maps.length, 'source map')}.`);
      return;
    }

    const before = this.#opened;
    const opened: Opened = { log: new Log(), names: nameFiles(logs), progress: 0 };
    const total = logs.reduce((sum, { size }) => sum + size, 0);
    const isStale = (): boolean => this.#opened !== opened;
    this.#show(opened);
    const load = createLoader(opened.log, {
      isStale,
      onNotice: (notice) => isStale() || this.#events.onNotice(notice),
      onDrop: () => {
        const dropped = counted(opened.log.added - opened.log.records.length, 'record');
        const message = `The oldest ${dropped} were left out, to save memory. hindlog view can count the problems of all.`;
        this.#events.onNotice({ key: 'newest', message });
      },
      onProgress: (bytes) => {
        opened.progress = bytes / (total || 1);
        this.#events.onChange();
      },
    });
    for (const file of logs) if (!isStale()) await load(file.name, bytesOf(file)).done;
    opened.progress = undefined;
    if (isStale()) return;
    if (opened.log.records.length) this.#events.onChange();
    else this.#show(before?.progress === undefined ? before : undefined);
  }
}

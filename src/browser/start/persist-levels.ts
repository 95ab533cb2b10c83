import { overrideLevels } from '../../core/index.js';
import { addHooks, getShared, listen, RANK, report, together } from '../../core/internal.js';
import { withStorage } from '../../idb/local-storage.js';
import { single } from '../util/single.js';

const KEY = 'hindlog:levels';

function asText(levels: ReadonlyMap<string, number>): string {
  const nameOf = (rank: number): string | number =>
    rank > RANK.fatal ? 'off' : (Object.entries(RANK).find(([, each]) => each === rank)?.[0] ?? rank);
  return [...levels].map(([name, rank]) => (name && `${name}=`) + nameOf(rank)).join();
}

/**
 * Keeps what `overrideLevels` sets in localStorage, and applies what is there, now and when another tab changes it.
 * `start()` does this by default. Returns its undo.
 */
export function persistLevels(): () => void {
  return single('levels', () => {
    const { config } = getShared();
    let saved = config.overrides.size ? undefined : config.overrides;
    let loading = false;

    function save(): void {
      if (!loading && saved !== config.overrides) {
        const text = asText(config.overrides);
        withStorage((storage) => (text ? storage.setItem(KEY, text) : storage.removeItem(KEY)));
      }
      saved = config.overrides;
    }

    function load(text: string | null | undefined): void {
      loading = true;
      try {
        overrideLevels(text ?? '');
      } catch (error) {
        // What someone once typed into storage must not keep the app from starting.
        report('config', 'The levels in localStorage["{item}"] are ignored: {error}', { item: KEY, error });
      }
      loading = false;
    }

    const removeHooks = addHooks({ configured: save });
    save();
    const stored = withStorage((storage) => storage.getItem(KEY));
    if (stored) load(stored);
    return together(
      removeHooks,
      listen(globalThis, 'storage', ({ key, newValue }: StorageEvent) => key === KEY && load(newValue)),
    );
  });
}

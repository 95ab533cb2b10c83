import type { LogRecord } from '../core/index.js';
import type { FilterValues } from './controls/filter-bar.js';
import type { TimeRange } from './controls/histogram.js';
import type { Order } from './data/triage.js';

export type RecordId = Pick<LogRecord, 'source' | 'seq'>;

/** What the user has chosen to look at. */
export interface ViewState {
  /** A view's title in lower case. Without one, the inspector chooses. */
  readonly view: string | undefined;
  readonly filters: FilterValues;
  readonly range: TimeRange | undefined;
  /** Of the problems. */
  readonly order: Order;
  readonly showsAll: boolean;
  readonly record: RecordId | undefined;
}

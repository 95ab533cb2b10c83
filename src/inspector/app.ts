// Joins the parts. Any change asks for an update, and one update at a time draws everything from the state.

import type { LogRecord } from '../core/index.js';
import { isSameRecord, isSimulatedPage } from '../core/internal.js';
import { isBuildFile } from '../stacks/build-maps.js';
import { acceptDrops } from './controls/drop.js';
import { createFilterBar } from './controls/filter-bar.js';
import { createHistogram } from './controls/histogram.js';
import { createStatus, type EmptyReason } from './controls/status.js';
import { createToolbar } from './controls/toolbar.js';
import { createTriageBar } from './controls/triage-bar.js';
import { createAnswers } from './data/answers.js';
import { download } from './data/download.js';
import { combine, createFilterCache } from './data/filter-cache.js';
import type { LogFile } from './data/load-files.js';
import type { TeamMarks } from './data/served-marks.js';
import { type Followed, Source, type SourceEvents } from './data/source.js';
import { Triage } from './data/triage.js';
import { createDetails } from './details/details.js';
import { h } from './ui/dom.js';
import { createUpdater, type Work } from './ui/scheduler.js';
import type { RecordId, ViewState } from './view-state.js';
import { createListView } from './views/list-view.js';
import { createProblemsView } from './views/problems-view.js';
import { createTableView } from './views/table-view.js';
import { createTreeView } from './views/tree-view.js';
import { nameOfView, type View, type ViewEvents } from './views/view.js';

export interface App {
  readonly element: HTMLElement;
  /** Begins to draw. Returns its stop. */
  start(): () => void;
  follow(followed: Followed | undefined): void;
  /** Gives problems a status, which can be changed. */
  shareStatus(follow: (events: SourceEvents) => TeamMarks): void;
  open(files: readonly LogFile[]): Promise<void>;
  /** Selects a record as soon as the log has it. */
  select(record: RecordId): void;
  setState(state: ViewState): void;
  onStateChange?: (state: ViewState) => void;
}

export function createApp(): App {
  let filters = combine(undefined, undefined);
  let following = true;
  let selected: LogRecord | undefined;
  /** To be selected once it is there. With `isExpected`, the log should have it when the first read ends. */
  let awaited: { id: RecordId; isExpected: boolean } | undefined;
  /** A log that turns out to have a problem opens on Problems, unless the user has begun to work with it. */
  let isOpening = true;
  /** Set while the element is in a page. */
  let unmount: (() => void) | undefined;

  const { update, restart } = createUpdater(draw);
  const sourceEvents: SourceEvents = {
    onChange: () => void update(),
    onNotice: (notice) => status.notify(notice),
    onRecovery: (key) => status.withdraw(key),
  };
  const source = new Source(sourceEvents);
  const index = createAnswers(source, sourceEvents);
  const triage = new Triage(index);
  const events: ViewEvents = {
    onSelect: select,
    onEnd: (atEnd) => setFollowing(atEnd && !selected),
    isFollowing: () => following && !!source.live,
    onChange: restart,
  };
  const [problems, list, tree] = [createProblemsView(events, triage), createListView(events), createTreeView(events)];
  const views = [problems, list, tree, createTableView(events)];
  let view: View = list;
  const filterBar = createFilterBar((bar) => setFilters(combine(bar, filters.range)));
  const histogram = createHistogram((range) => setFilters(combine(filters.bar, range)));
  const triageBar = createTriageBar(triage, problems.sortBy, restart);
  const details = createDetails({
    onClose: closeDetails,
    onSelect: select,
    onPick: (path, value) => filterBar.pick(path, value),
    onAction: (action, problem) => triage.act(action, problem),
    // Part of the log, or a file that was dropped here, need not have the newest release. The server counts all of it.
    canAct: () => triage.team && !!source.live && (source.isPartial || !source.loading),
    storyOf: index.storyOf,
    onShowTask(shown) {
      const record = source.log.records.findLast((each) => isSameRecord(each, shown));
      if (!record) return status.notify({ message: 'This task is older than the records that the page holds.' });
      setView(tree, record);
      tree.grid.element.focus();
    },
  });
  const status = createStatus({
    onImport: () => toolbar.pickFiles(),
    onResetFilters: resetFilters,
    onCloseFiles() {
      leaveLog();
      source.closeFiles();
    },
  });
  const toolbar = createToolbar(views, {
    onTab: (next) => setView(next, selected),
    onFiles: (files) => void open(files),
    onPause() {
      source.live!.paused = !source.live!.paused;
      void update();
    },
    onFollow() {
      setFollowing(!following);
      void update();
    },
    onExport(format) {
      download({ log: source.log, test: filters.both }, format).catch((error: unknown) =>
        status.notify({ message: `The export failed: ${String(error)}` }),
      );
    },
    onClear() {
      leaveLog();
      isOpening = false;
      void source.clear();
    },
  });
  const panel = h('div', { id: 'panel', class: 'panel', role: 'tabpanel' }, view.element, status.empty);
  const element = h('div', 'app', toolbar.element, filterBar.element, histogram.element, status.notices);
  element.append(triageBar.element, h('div', 'main', panel, details.element), status.line);

  const [filterByBar, filterByTime] = [createFilterCache(), createFilterCache()];
  function* draw(): Work {
    if (!unmount) return;
    const { log, loading } = source;
    const mayHaveProblems = log.failures > 0 || source.isPartial;
    if (isOpening && (mayHaveProblems || !loading)) {
      if (mayHaveProblems) showView(problems);
      else if (view === problems) showView(list);
      isOpening = false;
    }
    if (awaited) findAwaited(awaited.id, awaited.isExpected && !loading && !(source.isPartial && index.isPending));
    showToolbar();
    filterBar.offer(log);
    const matching = yield* filterByBar(log.records, filters.bar?.test);
    const records = yield* filterByTime(matching, filters.byTime);
    // Behind another view, the problems are only a number on their tab, which can wait.
    if (view === problems) void countProblems();
    yield* view.show({ log, records, test: filters.both });
    const rows = view.grid.rows.length;
    status.show(source, records.length, rows ? undefined : whyEmpty());
    triageBar.show(view === problems);
    panel.classList.toggle('blank', !rows);
    histogram.element.hidden = !log.records.length;
    yield;
    showSelection();
    yield* histogram.show(matching, filters.range);
    if (!loading) void countProblems();
  }

  function whyEmpty(): EmptyReason {
    if (view !== problems) return view.empty;
    if (index.isPending) return 'counting';
    return triage.problems.length ? 'settled' : view.empty;
  }

  function countProblems(): Promise<void> {
    const { log, mapStacks, loading } = source;
    const all = triage.showsAll;
    const options = { ...filters.bar?.options, ...filters.range };
    return index.update(unmount && { log, test: filters.both, options, mapStacks, all, isLoading: !!loading });
  }

  function findAwaited(id: RecordId, isOverdue: boolean): void {
    const listed = index.list.problems.flatMap(({ occurrences }) => occurrences.map(({ record }) => record));
    const isIt = (record: LogRecord): boolean => isSameRecord(record, id);
    const record = source.log.records.findLast(isIt) ?? listed.find(isIt);
    if (record) {
      select(record);
      view.reveal(record);
    } else if (isOverdue) {
      awaited = undefined;
      status.notify({ message: 'The record that this address names is not in these logs.' });
    }
  }

  function showToolbar(): void {
    toolbar.show({ view, following, source, problems: triage.shown.length });
    panel.setAttribute('aria-labelledby', `tab-${nameOfView(view)}`);
  }

  function showSelection(): void {
    details.show(selected, source, selected && view === problems ? problems.placeOf(selected) : undefined);
    announce();
  }

  function announce(): void {
    app.onStateChange?.({
      view: isOpening ? undefined : nameOfView(view),
      filters: filterBar.values,
      range: filters.range,
      order: triage.order,
      showsAll: triage.showsAll,
      record: awaited?.id ?? selected,
    });
  }

  function setFollowing(next: boolean): void {
    following = next;
    showToolbar();
  }

  function setFilters(next: typeof filters): void {
    filters = next;
    announce();
    restart();
  }

  function resetFilters(): void {
    filters = combine(undefined, undefined);
    filterBar.set({});
  }

  function showView(next: View): void {
    if (next === view) return;
    unmount?.();
    view.element.replaceWith(next.element);
    unmount &&= next.grid.mount();
    view = next;
  }

  function setView(next: View, reveal?: LogRecord): void {
    isOpening = false;
    if (reveal && next !== view) next.reveal(reveal);
    else if (reveal && reveal !== selected) view.reveal(reveal);
    showView(next);
    announce();
    restart();
  }

  function select(record: LogRecord | undefined): void {
    [selected, awaited] = [record, undefined];
    if (record) setFollowing(false);
    else for (const each of views) each.reveal(undefined);
    showSelection();
  }

  function closeDetails(): void {
    selected = undefined;
    showSelection();
    const { element: grid } = view.grid;
    grid.focus();
    if (grid.scrollHeight - grid.scrollTop - grid.clientHeight < 2) setFollowing(true);
  }

  /** What was chosen in one log means nothing in the next. */
  function leaveLog(): void {
    select(undefined);
    status.notices.replaceChildren();
    following = isOpening = true;
    resetFilters();
  }

  async function open(files: readonly LogFile[]): Promise<void> {
    if (!files.every(isBuildFile)) leaveLog();
    await source.open(files);
    await countProblems();
    await update();
  }

  acceptDrops(element, (files) => void open(files));
  for (const type of ['pointerdown', 'keydown', 'wheel'])
    element.addEventListener(type, () => (isOpening = false), { capture: true, passive: true });
  element.onkeydown = (event) => {
    if (event.defaultPrevented || (event.target as Element).closest('input, select, dialog')) return;
    if (event.key === '/') filterBar.focus();
    else if (event.key === 'Escape' && selected) closeDetails();
    else return;
    event.preventDefault();
  };

  const app: App = {
    element,
    open,
    start() {
      unmount = view.grid.mount();
      const sizes = new ResizeObserver((entries) => source.setVisible(entries.at(-1)!.contentRect.width > 0));
      sizes.observe(element);
      return () => {
        sizes.disconnect();
        unmount?.();
        unmount = undefined;
        select(undefined);
        source.follow(undefined);
        void countProblems();
        restart();
      };
    },
    follow(followed) {
      source.follow(followed);
      // A test runner's page lays nothing out, and would never say so.
      source.setVisible(!isSimulatedPage());
    },
    shareStatus(follow) {
      triage.team = follow(sourceEvents);
    },
    select(id) {
      awaited = { id, isExpected: false };
      void source.live?.refresh?.();
      restart();
    },
    setState({ view: name, filters: values, range, order, showsAll, record }) {
      Object.assign(triage, { order, showsAll });
      select(undefined);
      awaited = record && { id: record, isExpected: true };
      const named = views.find((each) => nameOfView(each) === name);
      isOpening = !named;
      showView(named ?? list);
      filters = combine(undefined, range);
      filterBar.set(values);
    },
  };
  return app;
}

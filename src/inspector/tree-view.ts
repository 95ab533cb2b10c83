import type { LogRecord } from '../core/record.js';
import { isAction, prune, recordsOf, type Task, type TaskNode, walk } from '../tree/task.js';
import { actionData, actionName, cell, lastedText, recordSummary, threadLabel, timeCell } from './cells.js';
import { fill, h } from './dom.js';
import { Grid, header } from './grid.js';
import { barOf, lanesOf } from './lanes.js';
import { type Shape, shape } from './shape.js';
import { actionKey, createTaskRows, recordFor, type View, type ViewEvents } from './view.js';

interface Row {
  readonly task: Task;
  readonly node: TaskNode;
  readonly depth: number;
  readonly key: unknown;
  /** Undefined if it has no children. */
  readonly open: boolean | undefined;
}

export interface TreeView extends View {
  /** Selects this record's row the next time the view is shown. */
  reveal(record: LogRecord): void;
}

function toneOf(node: TaskNode): string {
  if (isAction(node)) return node.status === 'failed' ? 'error' : '';
  return node.released ? `${node.level} released` : node.level;
}

function draw({ task, node, depth, open }: Row): Shape {
  const indent = `margin-left: ${Math.min(depth, 20) * 14}px`;
  const twisty = shape('span', { class: 'twisty', 'aria-hidden': 'true', style: indent });
  const summary = isAction(node) ? [...actionName(node), ...actionData(node, !depth)] : recordSummary(node);
  return shape(
    'div',
    {
      class: `${toneOf(node)} ${depth ? '' : 'root'}`,
      'aria-level': String(depth + 1),
      'aria-expanded': open?.toString(),
    },
    timeCell(isAction(node) ? (node.start ?? node).time : node.time),
    cell('message', twisty, ...summary),
    cell('source', threadLabel(node.source)),
    cell('lasted', isAction(node) && lastedText(node)),
    cell('waterfall', shape('div', '', barOf(node, task))),
  );
}

export function createTreeView({ onSelect, onEnd, onChange, isFollowing }: ViewEvents): TreeView {
  const closed = new Set<unknown>();
  const lanes = h('div', { class: 'timeline', role: 'group', 'aria-label': 'The task by thread', tabindex: '0' });
  let chosen: string | undefined;
  let drawn: Task | undefined;
  let wanted: LogRecord | undefined;

  const taskRows = createTaskRows<Row>((task, test) => {
    const rows: Row[] = [];
    walk((test ? prune(task, test) : task)?.children ?? [], (node, depth) => {
      const key = isAction(node) ? actionKey(task, node) : node;
      const open = isAction(node) && node.children.length ? !closed.has(key) : undefined;
      rows.push({ task, node, depth, key, open });
      return open;
    });
    return rows;
  });

  function toggle({ key, task }: Row): void {
    if (!closed.delete(key)) closed.add(key);
    taskRows.forget(task);
    onEnd(false);
    onChange();
  }

  function showLanes(task: Task | undefined): void {
    if (task !== drawn) fill(lanes, task && lanesOf(task));
    lanes.hidden = !(drawn = task);
  }

  const grid: Grid<Row> = new Grid<Row>({
    name: 'tree',
    label: 'Tasks',
    role: 'treegrid',
    headers: [
      header('time', 'Time'),
      header('message', 'Action'),
      header('source', 'Source'),
      header('lasted', 'Duration'),
      header('waterfall', 'Waterfall'),
    ],
    draw,
    keyOf: (row) => row.key,
    onEnd,
    onToggle: toggle,
    onSelect({ task, node }) {
      chosen = task.id;
      showLanes(task);
      onSelect(recordFor(node));
    },
    onSideways(row, open) {
      const at = grid.rows.indexOf(row);
      if (row.open === !open) toggle(row);
      else if (!open) grid.select(grid.rows.findLastIndex((above, index) => index < at && above.depth < row.depth));
      else if (row.open) grid.select(at + 1);
    },
  });

  return {
    title: 'Tasks',
    element: h('div', 'stack', grid.element, lanes),
    grid,
    reveal(record) {
      wanted = record;
    },
    *show(shown) {
      const rows = yield* taskRows.rows(shown);
      yield;
      if (isFollowing()) chosen = undefined;
      showLanes(rows.length ? (shown.log.task(chosen) ?? rows.at(isFollowing() ? -1 : 0)!.task) : undefined);
      grid.show(rows, isFollowing());
      const record = wanted;
      wanted = undefined;
      if (!record) return;
      const isIn = ({ task }: Row): boolean => task.id === record.task;
      const at = rows.findIndex((row) => isIn(row) && recordsOf(row.node).includes(record));
      grid.jumpTo(at < 0 ? rows.findIndex(isIn) : at);
    },
  };
}

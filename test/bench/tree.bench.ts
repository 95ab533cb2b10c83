import { spawnSync } from 'node:child_process';
import { closeSync, openSync, writeSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, folderWith } from '../cli/support.ts';

const BASELINE = `for (const line of require('fs').readFileSync(process.argv[1], 'utf8').split('\\n')) if (line) JSON.parse(line);`;

/** Tasks of ten lines, spaced as Python writes them. */
function writeEliot(path, lines) {
  const file = openSync(path, 'w');
  for (let task = 0; task < lines / 10; task++) {
    const task_uuid = `${task.toString(16).padStart(8, '0')}-16e7-440f-b814-2cc5082b0b0f`;
    const action = (action_type, action_status, task_level, fields) => ({
      ...fields,
      action_status,
      action_type,
      task_level,
    });
    const step = (place) => [
      action('db:query', 'started', [place, 1], { table: 'orders', id: task }),
      { rows: task % 50, ratio: 0.25, task_level: [place, 2], message_type: 'db:rows' },
      action('db:query', 'succeeded', [place, 3], { result: task * 3 }),
    ];
    const messages = [
      action('http:request', 'started', [1], { uri: `/orders/${task}`, method: 'GET' }),
      ...step(2),
      ...step(3),
      action('render', 'started', [4, 1], { user: { id: task, roles: ['a', 'b'] } }),
      action('render', 'succeeded', [4, 2]),
      action('http:request', 'succeeded', [5], { status: 200 }),
    ].map((message, at) => ({ ...message, timestamp: 1_790_000_000 + task * 0.0137 + at * 0.000_731, task_uuid }));
    writeSync(file, messages.map((message) => `${JSON.stringify(message).replace(/(":|,)/g, '$1 ')}\n`).join(''));
  }
  closeSync(file);
}

function time(...args) {
  const output = openSync(devNull, 'w');
  const began = performance.now();
  expect(spawnSync(process.execPath, args, { stdio: ['ignore', output, 'inherit'] }).status).toBe(0);
  closeSync(output);
  return performance.now() - began;
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

test('hindlog tree beside reading and JSON.parse, each as a whole process', () => {
  const path = join(folderWith(), 'eliot.log');
  const [small, large] = [
    [50_000, 11],
    [500_000, 5],
  ].map(([lines, runs]) => {
    writeEliot(path, lines);
    const pairs = Array.from({ length: runs }, () => [time('-e', BASELINE, path), time(BIN, 'tree', path)]);
    const [parse, tree] = [0, 1].map((at) => median(pairs.map((pair) => pair[at])));
    console.log(
      `${lines} lines: parse ${parse.toFixed(0)} ms, tree ${tree.toFixed(0)} ms, ${(tree / parse).toFixed(2)} times`,
    );
    return { parse, tree };
  });
  expect.soft(small.tree / small.parse).toBeLessThanOrEqual(3);
  expect.soft(large.tree / small.tree).toBeLessThanOrEqual(10);
});

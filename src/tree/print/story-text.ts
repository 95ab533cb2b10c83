// One failure's story as text for a terminal.

import type { LogRecord } from '../../core/index.js';
import { isOwnStep, MAX_STEPS, type Story } from '../../problems/story.js';
import { addTo } from '../../read/add-to.js';
import { hasPlaces } from '../../stacks/frames.js';
import type { StackMapper } from '../../stacks/source-maps.js';
import { buildTask } from '../tasks/build.js';
import type { Style } from './drawing.js';
import { counted } from './problem-text.js';
import { createRecordText } from './record-text.js';
import { createSessionFields } from './session-fields.js';

/** The failure's task is one tree. It stands where it failed, so that all that led to the failure is above it. */
export async function storyText(story: Story, style: Style, mapStacks?: StackMapper): Promise<string> {
  const { steps, failures, omitted } = story;
  const mapped = async (record: LogRecord): Promise<LogRecord> =>
    mapStacks && hasPlaces(record) ? mapStacks(record) : record;
  const sessions = createSessionFields(Infinity);
  const tasks = new Map<string, LogRecord[]>();
  const places = new Map<string, LogRecord>();
  for (const step of steps) {
    const { record } = step;
    sessions.learn(record);
    if (record.task === undefined || !isOwnStep(step, story)) continue;
    addTo(tasks, record.task, await mapped(record));
    if (!places.has(record.task)) places.set(record.task, failures.find(({ task }) => task === record.task) ?? record);
  }

  const text = createRecordText(style, sessions);
  const cut = `${style.ellipsis} ${counted(omitted, 'earlier record')} left out: a story has at most ${MAX_STEPS} steps.`;
  let out = omitted ? `${style.theme.warning(cut)}\n` : '';
  for (const { record, folded } of steps) {
    const inTask = tasks.get(record.task!);
    if (folded) out += text({ record: await mapped(record), folded: folded.length });
    else if (!inTask) out += text({ record: await mapped(record) });
    else if (places.get(record.task!) === record) out += text({ task: buildTask(record.task!, inTask) });
  }
  return out;
}

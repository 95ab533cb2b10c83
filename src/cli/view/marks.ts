// The route /marks of `hindlog view`: GET gives what is resolved and muted, and POST changes it.

import type { IncomingMessage } from 'node:http';
import { isObject } from '../../core/internal.js';
import type { StateFile } from '../../node/state/state-file.js';
import { type Changes, isMark, isProblemId, type Marks } from '../../problems/status/state.js';
import { isFromOwnPage, type Reply } from './access.js';

const MAX_BODY = 65_536;

const marksReply = (marks: Marks): Reply => ({
  status: 200,
  body: JSON.stringify(marks),
  headers: { 'content-type': 'application/json' },
});

function parseChanges(text: string): Changes | undefined {
  try {
    const changes: unknown = JSON.parse(text);
    const isChange = ([id, mark]: [string, unknown]): boolean => isProblemId(id) && (mark === null || isMark(mark));
    return isObject(changes) && Object.entries(changes).every(isChange) ? (changes as Changes) : undefined;
  } catch {
    return undefined;
  }
}

/** Throws a `StateFileError`, whose message the page shows. */
export async function answerMarks(request: IncomingMessage, state: StateFile): Promise<Reply> {
  const { method, headers } = request;
  if (method === 'GET' || method === 'HEAD') return marksReply(state.read());
  if (method !== 'POST') return { status: 405, body: 'Only GET and POST are served.\n' };
  if (!isFromOwnPage(request))
    return { status: 403, body: "Only the inspector's own page may change a status. A proxy must pass Host on.\n" };
  // No form can send this type, and another site's script must ask first.
  if (headers['content-type'] !== 'application/json') return { status: 415, body: 'Send application/json.\n' };
  if (!(Number(headers['content-length']) <= MAX_BODY))
    return { status: 413, body: `Send at most ${MAX_BODY} bytes, with a Content-Length.\n` };
  const changes = parseChanges(Buffer.concat((await request.toArray()) as Buffer[]).toString());
  if (!changes) return { status: 400, body: "Send a mark, or null, for each problem's id.\n" };
  return marksReply(await state.change(changes));
}

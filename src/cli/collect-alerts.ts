// The alerts of `hindlog collect`, which go to a webhook.

import { existsSync } from 'node:fs';
import type { Sink } from '../core/index.js';
import type { Alert } from '../node/alerts/alert.js';
import { DEFAULT_STATE } from '../node/state/state-file.js';
import { UsageError } from './command.js';
import { warn } from './files.js';
import { followSourceMaps } from './source-maps.js';
import { STATE_HELP } from './state-flag.js';

/** Whoever knows such an address can post to it, so it is no flag and is never printed. */
const WEBHOOK = 'HINDLOG_ALERT_WEBHOOK';

export const ALERT_HELP = `With an address in ${WEBHOOK}, it posts there when a problem is new, regresses or rises sharply.
  --state FILE             ${STATE_HELP}
  --source-maps PATH       a .map file or a folder, as given to hindlog problems; repeat for more`;

export const ALERT_FLAGS = { state: { type: 'string' }, 'source-maps': { type: 'string', multiple: true } } as const;

/** Otherwise an error's message could mention a whole channel in Slack, or disguise a link. */
const escape = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** Slack and its like read `text`. The other keys are for a program. */
function bodyOf({ kind, subject, text, problem: { histogram, occurrences, ...problem } }: Alert): string {
  return JSON.stringify({ text: escape(text), mrkdwn: false, kind, subject, problem });
}

function checkAddress(address: string): void {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password)
    throw new UsageError(`${WEBHOOK} must be an http or https address, with no user name or password in it.`);
}

export async function webhookSinkOf(flags: { state?: string; 'source-maps'?: string[] }): Promise<Sink | undefined> {
  const address = process.env[WEBHOOK];
  if (!address) {
    const stray = Object.keys(ALERT_FLAGS).find((flag) => flag in flags);
    if (stray) throw new UsageError(`--${stray} is for alerts. Set ${WEBHOOK} too.`);
    return undefined;
  }
  checkAddress(address);
  if (flags.state === '') throw new UsageError('--state cannot be empty. Name a JSON file.');
  // No refusal, which would lose records for the sake of alerts.
  if (flags.state && !existsSync(flags.state))
    warn('collect', `the state file ${flags.state} does not exist, so nothing is resolved or muted until it does.`);
  const mapStacks = await followSourceMaps('collect', flags['source-maps']);
  const { alertSink } = await import('../node/alerts/alert-sink.js');
  return alertSink({
    state: flags.state ?? DEFAULT_STATE,
    ...(mapStacks && { mapStacks }),
    async send(alert, { signal }) {
      const headers = { 'content-type': 'application/json' };
      const response = await fetch(address, {
        method: 'POST',
        headers,
        body: bodyOf(alert),
        signal,
        redirect: 'error',
      });
      // An error page, which would be printed, often quotes the address.
      await response.body?.cancel();
      return new Response(null, { status: response.status });
    },
  });
}

// An error that names a status but no endpoint. A refusal (4xx) and a server's fault (5xx) are two problems.

import { marked, type Strategy } from '../fingerprint.js';
import { classOf, statusOf } from '../http-error.js';

export const byStatus: Strategy = (evidence, rest) => {
  const status = evidence.error && statusOf(evidence.error);
  return status ? marked(`status ${classOf(status)}`, rest(evidence)) : undefined;
};

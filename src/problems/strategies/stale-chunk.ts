// A script or style that the page asked for after a deploy had removed it. Which one it was plays no part.

import type { ErrorInfo, LogRecord } from '../../core/index.js';
import { isHashed, parseAddress } from '../../stacks/match-path.js';
import type { Strategy } from '../fingerprint.js';
import { causeOf } from './cause.js';

/** They are sought anywhere in a message, because routers and apps quote them. */
const WORDINGS = {
  'Chrome and Firefox': /(?:Failed to fetch|error loading) dynamically imported module/,
  Safari: /Importing a module script failed|'text\/html' is not a valid JavaScript MIME type/,
  Vite: /Unable to preload CSS for /,
  'webpack and Rspack': /Loading (?:CSS |hot update )?chunk \S+ failed\.?(?:$|\s*\()/,
  'Turbopack and Next.js': /Failed to load (?:chunk|script:|stylesheet:) \S+\.(?:m?js|css)\b/,
  SystemJS: /\.m?js\b.*\(SystemJS (?:Error#3\b|\S+#3\))/,
};
const WORDING = new RegExp(
  Object.values(WORDINGS)
    .map(({ source }) => source)
    .join('|'),
);
/** A server that answers every path with the app's page has sent HTML in place of the script. */
const PAGE_AS_SCRIPT = /Unexpected token '?<'?$|expected expression, got '<'$/;

const isChunk = (url: unknown): boolean =>
  typeof url === 'string' && /\.(?:m?js|css)(?:$|\?)/.test(url) && isHashed(parseAddress(url));

function isChunkError(error: ErrorInfo | undefined, depth = 0): boolean {
  if (!error) return false;
  if (error.name === 'ChunkLoadError' || error.code === 'CSS_CHUNK_LOAD_FAILED') return true;
  return WORDING.test(error.message.slice(0, 500)) || isChunkError(causeOf(error, depth), depth + 1);
}

function isAboutChunk({ logger, message, error, fields }: LogRecord): boolean {
  if (logger === 'hindlog.resource') return isChunk(fields.url);
  if (!error) return WORDING.test(message.slice(0, 500));
  return isChunkError(error) || (isChunk(fields.file) && PAGE_AS_SCRIPT.test(error.message) && fields.line === 1);
}

export const byStaleChunk: Strategy = ({ records, depth }) =>
  !depth && records.some(isAboutChunk) ? { key: 'module not loaded\nof ' } : undefined;

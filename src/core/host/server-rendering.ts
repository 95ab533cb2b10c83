import { onGlobal } from './globals.js';

/** Has a ring once `start()` has found itself on a server, where the rest of a page's set-up does nothing either. */
export function serverRendering(): { ring?: object } {
  return onGlobal('hindlog.server-rendering.1', () => ({}));
}

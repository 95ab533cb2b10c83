// The script of the page that `hindlog view` serves. The build bundles it into one file.

import { followFiles } from './data/follow-files.js';
import { followMarks } from './data/served-marks.js';
import { appOf, defineInspector } from './element.js';
import { keepStateInUrl } from './url-state.js';

defineInspector();
const inspector = document.createElement('hindlog-inspector');
inspector.ring = null;
document.querySelector('main')!.append(inspector);

const app = appOf(inspector);
if (app) {
  app.follow(followFiles);
  app.shareStatus(followMarks);
  keepStateInUrl(app);
}

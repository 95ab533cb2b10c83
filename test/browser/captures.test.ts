// One file, so that these suites share a browser and a build of the kit.

import './captures/basics.ts';
import './captures/breadcrumbs.ts';
import './captures/console.ts';
import './captures/early.ts';
import './captures/errors.ts';
import './captures/loops.ts';
import './captures/not-failures.ts';
import './captures/page.ts';
import './captures/profiles.ts';
import './captures/repeats.ts';
import './captures/trace-fetch.ts';

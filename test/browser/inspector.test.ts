import { testAccess } from '../inspector/access.ts';
import { testFiles, testTransfers } from '../inspector/files.ts';
import { testHost } from '../inspector/host.ts';
import { testInput } from '../inspector/input.ts';
import { testLargeView } from '../inspector/large.ts';
import { testLive } from '../inspector/live.ts';
import { testPolicy } from '../inspector/policy.ts';
import { testProblems } from '../inspector/problems.ts';
import { testSourceMaps } from '../inspector/source-maps.ts';
import { testSharedView, testTriage } from '../inspector/triage.ts';
import { testViews } from '../inspector/views.ts';
import { BRIEF } from './support/engines.ts';
import { inBrowsers } from './support/suite.ts';

/** Each engine runs all that its driver can do. */
const PARTS = {
  webkit: [testViews, testProblems, testTriage, testLive, testFiles, testSourceMaps, testPolicy],
  firefox: [testViews, testProblems, testTriage, testLive, testFiles, testSourceMaps, testPolicy, testInput],
  chromium: [
    testViews,
    testProblems,
    testTriage,
    testSharedView,
    testLargeView,
    testLive,
    testFiles,
    testSourceMaps,
    testPolicy,
    testInput,
    testTransfers,
    testAccess,
    testHost,
  ],
};

inBrowsers('the inspector', (web) => PARTS[web.engine].forEach((define) => define(web)), BRIEF);

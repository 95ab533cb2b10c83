import { testFiles } from '../inspector/files.ts';
import { testPolicy } from '../inspector/policy.ts';
import { testViews } from '../inspector/views.ts';
import { inBrowsers } from './support/suite.ts';

// One suite, because starting a browser costs more than most of these tests.
inBrowsers('the inspector', (web) => [testViews, testFiles, testPolicy].forEach((define) => define(web)), ['chromium']);

import type { Plugin as RollupPlugin } from 'rollup';
import type { Plugin as VitePlugin } from 'vite';
import { asyncContext } from '../../../src/rollup/index.js';

export const forRollup: RollupPlugin = asyncContext();
export const forVite: VitePlugin = asyncContext({ include: ['src/**', /lib/], exclude: '**/*.test.ts' });

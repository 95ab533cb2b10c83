import { getLogger } from 'hindlog';
import { entryFilter } from 'hindlog/tree';
import { expect, test } from 'vitest';
import { capture, record } from '../../support/capture.ts';
import { eliotTask, failedJob, quickJob, T0 } from '../../tree/support.ts';

const records = [...failedJob(), ...quickJob(100)];
const passing = (entries, options) => entries.flatMap((entry, at) => (entryFilter(options)(entry) ? at : []));

test.each([
  [{ level: 'ERROR' }, [7, 8]],
  [{ logger: 'app.lab' }, [2, 3, 4, 6, 7]],
  [{ logger: 'app', source: 'page-1' }, [0, 1, 5, 8]],
  [{ logger: 'ap' }, []],
  [{ session: 's2' }, [9, 10]],
  [{ task: 'FFFFFFFF-ffff-ffff-ffff-fffffffff100' }, [9, 10]],
  [{ start: T0 + 12, end: T0 + 38 }, [3, 4]],
  [{ text: 'LAKE.png' }, [1]],
  [{ text: 'lake.p.g' }, []],
  [{ text: '9000' }, [4]],
  [{ text: 'pixels' }, [3]],
  [{ text: 'too wide' }, [7, 8]],
  [{ select: ['duration > `5`', "status == 'failed'"] }, [7, 8]],
  [{ select: ["contains(fields.photo, 'lake')"] }, [1]],
  [{ fields: { photo: 'lake.png' } }, [1]],
  [{ fields: { photo: 'lake' } }, []],
  [{ fields: { 'constructor.name': 'Object' } }, []],
  [{ select: ['fields'] }, [0, 1, 3, 4, 9]],
])('%j', (options, expected) => {
  expect(passing(records, options)).toEqual(expected);
});

test.each([
  [{ level: 'error' }, [4]],
  [{ start: T0 + 250, end: T0 + 750 }, [1, 2]],
  [{ select: ['action_type == `inner`'] }, [1, 3]],
  [{ select: ["starts_with(uri, '/')"] }, [0]],
  [{ task: 'u2' }, []],
])("Eliot's messages: %j", (options, expected) => {
  expect(passing(eliotTask('u1', 'failed'), options)).toEqual(expected);
});

test.each([
  [{ select: ['a =='] }, /"a ==" is not JMESPath: it ends too soon/],
  [{ select: ['a && contians(a, b)'] }, /there is no function contians\(\)/],
  [{ select: ['contains(a)'] }, /2 arguments but received 1/],
  [{ select: ["level='error'"] }, /equality is ==/],
  [{ select: ['a && b = `1`'] }, /equality is ==/],
  [{ select: 'a' }, /entryFilter.select cannot be "a". Use an array/],
  [{ level: 'loud' }, /entryFilter.level/],
  [{ start: '2026' }, /entryFilter.start/],
])('refuses %j at once', (options, message) => {
  expect(() => entryFilter(options)).toThrow(message);
});

test('takes the = of a let expression', () => {
  expect(entryFilter({ select: ['let $n = seq in $n == `1`'] })(record(1))).toBe(true);
});

test('serves as a filter of the logger too', () => {
  const logged = capture({ filters: [entryFilter({ select: ['fields.size > `1`'] })] }).records;
  for (const size of [1, 2]) getLogger().info('size {size}', { size });
  expect(logged.map(({ message }) => message)).toEqual(['size 2']);
});

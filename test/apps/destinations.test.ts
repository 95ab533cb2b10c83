// Runs the recipes of docs/destinations.md as they are printed, each against a real server on loopback.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { buffer, json } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { parseLines, serve, startReceiver } from '../http/receiver.ts';
import { freePort, lines, startProgram, tempDir, testWith, untilListening } from '../node/support.ts';
import { env, run, samplesIn } from '../package/project.ts';
import { range } from '../support/capture.ts';
import { useApp } from './support.ts';
import { startNodeServer } from './web.ts';

const PAGE = 'docs/destinations.md';
const TYPED = 'é語 <!channel> =?utf-8?q?x?=\r\nBcc: eve@example.com\r\n.\r\nRSET';

const app = useApp('destinations');
const installed = (name) => createRequire(join(app.folder, 'package.json'))(name);

beforeAll(() => {
  for (const sample of samplesIn(PAGE, 'js')) writeFileSync(join(app.folder, /^\/\/ (\S+)/.exec(sample)[1]), sample);
});

/** Runs `work(log, ...args)` in a process that logs to a recipe's sink, and that has to end by itself. */
async function runWith(recipe, variables, work, ...args) {
  const script = `import { configure, getLogger, shutdown, stats, withContext } from 'hindlog';
    import { sink } from './${recipe}';
    configure({ sinks: [sink], tracking: true, fields: { release: '2.3.0' } });
    const result = await (${work})(getLogger('shop'), ...${JSON.stringify(args)});
    await shutdown();
    console.log(JSON.stringify({ result, dropped: stats().dropped.sink }));`;
  const options = { cwd: app.folder, env: { ...env, ...variables }, timeout: 90_000 };
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], options);
  const { result, dropped } = JSON.parse(stdout);
  expect(dropped).toBe(0);
  return result;
}

function failOften(log, typed) {
  function pay(order) {
    throw new RangeError(`No total for order ${order}: ${typed}`);
  }
  for (let order = 0; order < 300; order++) {
    try {
      log.action('checkout', { order }, (checkout) => {
        checkout.debug('using the saved card');
        checkout.action('pay', {}, () => pay(order));
      });
    } catch {
      // The actions have recorded it.
    }
  }
  log.error('The stock service is away');
}

test('a destination of your own', async () => {
  const receiver = await startReceiver();
  await runWith('http-sink.js', { LOGS_URL: receiver.url }, (log) => {
    for (let n = 0; n < 1200; n++) log.info('m', { n });
  });
  expect([receiver.records().map(({ fields }) => fields.n), receiver.requests.length]).toEqual([range(0, 1200), 3]);
});

test('one mail for each problem, with its story, in which typed text stays text', async () => {
  const mails = [];
  const server = new (installed('smtp-server').SMTPServer)({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    async onData(stream, { envelope }, done) {
      const mail = await installed('postal-mime').parse(await buffer(stream));
      mails.push({ ...mail, recipients: envelope.rcptTo.map(({ address }) => address) });
      done();
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  await runWith('mail-alerts.js', { SMTP_URL: `smtp://127.0.0.1:${server.server.address().port}` }, failOften, TYPED);

  expect(mails.map(({ subject }) => subject)).toEqual([
    expect.stringMatching(
      /^New problem: RangeError: No total for order \d+: é語 <!channel> = \?utf-8\?q\?x\?=\\r\\nBcc/,
    ),
    'New problem: The stock service is away',
  ]);
  const [{ recipients, bcc, html, text }] = mails;
  expect([recipients, bcc, html]).toEqual([['team@example.com'], undefined, undefined]);
  expect(text).toMatch(
    /Failures: 300\n[^]*Release: 2\.3\.0\n[^]*checkout started[^]*saved card[^]*pay failed[^]*at pay /,
  );
  expect([text.match(/shop: using the saved card/g).length, /^(Bcc|RSET)/m.test(text)]).toEqual([1, false]);
});

/** Resolves once it listens, to a function that kills it. */
async function startMongod(program, dir, port) {
  const quiet = ['--nounixsocket', '--setParameter=diagnosticDataCollectionEnabled=false'];
  const args = ['--bind_ip=127.0.0.1', `--port=${port}`, `--dbpath=${dir}`, '--wiredTigerCacheSizeGB=0.25', ...quiet];
  const mongod = startProgram(program, args);
  await untilListening(port);
  return () => (mongod.kill('SIGKILL'), mongod.ended);
}

testWith('mongod')(
  'MongoDB keeps each record once, from two collectors, though it starts late and is killed',
  async (program) => {
    const [dir, port] = [tempDir(), await freePort()];
    const address = `mongodb://127.0.0.1:${port}/logs`;
    const script = `import { createServer } from 'node:http';
    import { createCollector } from 'hindlog/node';
    process.env.MONGODB_URL = '${address}';
    const { sink } = await import('./mongodb-sink.js');
    const server = createServer(createCollector({ sinks: [sink] }));
    server.listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port));`;
    const [first, second] = await Promise.all(
      [0, 1].map(() => startNodeServer(app.folder, ['--input-type=module', '-e', script])),
    );
    onTestFinished(() => Promise.all([first.stop(), second.stop()]));
    const more = { time: Date.now(), message: TYPED, fields: { $set: { 'a.b': 1 }, '\0': 2 } };
    const batches = range(0, 4).map((n) => lines(range(n * 100, (n + 1) * 100), more));
    const post = async ({ origin }, body) => (await fetch(origin, { method: 'POST', body })).status;
    const deliver = (collector, body) => expect.poll(() => post(collector, body), { timeout: 60_000 }).toBe(200);

    expect(await post(first, batches[0])).toBe(503);
    const kill = await startMongod(program, dir, port);
    await Promise.all([deliver(first, batches[0]), deliver(second, batches[0])]);
    // Nobody sends this one again, so it must outlast the kill.
    await deliver(first, batches[1]);
    await Promise.all([post(first, batches[2]), kill()]);
    expect(await post(second, batches[3])).toBe(503);
    await startMongod(program, dir, port);
    await Promise.all([deliver(second, batches[2]), deliver(first, batches[3])]);
    await deliver(second, batches[3]);

    const client = new (installed('mongodb').MongoClient)(address);
    onTestFinished(() => client.close());
    const documents = await client.db().collection('hindlog').find().toArray();
    const records = documents.map(({ record }) => JSON.parse(record)).filter(({ logger }) => logger !== 'hindlog.http');
    expect(records.sort((a, b) => a.seq - b.seq)).toEqual(parseLines(batches.join('')));
  },
);

test('three processes log over ZeroMQ to one file, which tree shows as one task', async () => {
  const variables = { LOGS_ADDRESS: `tcp://127.0.0.1:${await freePort()}` };
  // The first begins before there is a writer.
  const ordering = runWith('zeromq-sink.js', variables, (log) => log.action('order', {}, (order) => order.token()));
  startProgram(process.execPath, ['zeromq-writer.js'], { cwd: app.folder, env: { ...env, ...variables } });
  const token = await ordering;
  const step = (log, token, name) => log.continueTask(token, name, {}, (action) => action.info(`${name} is done`));
  await Promise.all(['pack', 'bill'].map((name) => runWith('zeromq-sink.js', variables, step, token, name)));

  const file = join(app.folder, 'logs/all.jsonl');
  const read = () => (existsSync(file) ? parseLines(readFileSync(file, 'utf8')) : []);
  await expect.poll(read).toHaveLength(8);
  expect(['source', 'task'].map((key) => new Set(read().map((record) => record[key])).size)).toEqual([3, 1]);
  const tree = await run(app.folder, join(app.folder, 'node_modules/.bin/hindlog'), 'tree', file);
  expect(tree.match(/^[├└].*/gm)).toEqual([expect.stringContaining('order')]);
  for (const name of ['pack', 'bill']) expect(tree).toMatch(new RegExp(`order[^]*── ${name} [^]*${name} is done`));
});

test('Kinesis gets each wide event once, within its limits, though some entries are throttled', async () => {
  const kinesalite = installed('kinesalite')({ createStreamMs: 0 }).listen(0, '127.0.0.1');
  await once(kinesalite, 'listening');
  onTestFinished(() => void kinesalite.close());
  async function call(operation, body) {
    const headers = {
      'content-type': 'application/x-amz-json-1.1',
      'x-amz-target': `Kinesis_20131202.${operation}`,
      'x-amz-date': '20260101T000000Z',
      authorization: 'AWS4-HMAC-SHA256 Credential=test, SignedHeaders=host, Signature=test',
    };
    const url = `http://127.0.0.1:${kinesalite.address().port}/`;
    const text = await (await fetch(url, { method: 'POST', headers, body: JSON.stringify(body) })).text();
    return text && JSON.parse(text);
  }
  const StreamName = 'events';
  await call('CreateStream', { StreamName, ShardCount: 1 });
  await expect
    .poll(() => call('DescribeStream', { StreamName }))
    .toMatchObject({ StreamDescription: { StreamStatus: 'ACTIVE' } });

  // kinesalite never throttles, so this holds back every third entry of the first request.
  const requests = [];
  const url = await serve(async (request, response) => {
    const { Records, ...rest } = await json(request);
    const isFirst =
      requests.push(Records.map(({ Data, PartitionKey }) => atob(Data).length + PartitionKey.length)) === 1;
    const isHeld = (index) => isFirst && index % 3 === 0;
    const taken = (await call('PutRecords', { ...rest, Records: Records.filter((_, index) => !isHeld(index)) }))
      .Records;
    const results = Records.map((_, index) =>
      isHeld(index) ? { ErrorCode: 'ProvisionedThroughputExceededException' } : taken.shift(),
    );
    response.end(JSON.stringify({ Records: results }));
  });
  const variables = {
    ...{ LOGS_STREAM: StreamName, AWS_ENDPOINT_URL: url, AWS_REGION: 'eu-west-1', AWS_EC2_METADATA_DISABLED: 'true' },
    ...{ AWS_ACCESS_KEY_ID: 'test', AWS_SECRET_ACCESS_KEY: 'test', AWS_PROFILE: undefined },
  };
  await runWith('kinesis-sink.js', variables, (log) => {
    const large = Array(3).fill('語'.repeat(9000));
    for (let n = 0; n < 680; n++)
      log.action('request', { n, ...(n >= 600 && { large }) }, (request) => request.info('not sent'), { wide: true });
  });

  const from = { StreamName, ShardId: 'shardId-000000000000', ShardIteratorType: 'TRIM_HORIZON' };
  const { Records } = await call('GetRecords', await call('GetShardIterator', from));
  const numbers = Records.map(({ Data }) => JSON.parse(Buffer.from(Data, 'base64')).fields.n);
  expect(numbers.sort((a, b) => a - b)).toEqual(range(0, 680));
  const bytes = requests.map((sizes) => sizes.reduce((a, b) => a + b));
  expect([requests[0].length, requests.flat().length]).toEqual([500, 680 + 167]);
  expect(Math.max(...bytes)).toSatisfy((most) => most > 4e6 && most <= 5 * 2 ** 20);
});

test('an INI file', async () => {
  writeFileSync(join(app.folder, 'logging.ini'), `${samplesIn(PAGE, 'ini')[0]}\n[fields]\nrelease = 2.10\n`);
  const script = `import './ini-config.js'; import { getLogger } from 'hindlog';
    getLogger('shop.cart').debug('added in {release}'); getLogger('shop').info('hidden'); getLogger('shop').warn('late');`;
  await run(app.folder, process.execPath, '--input-type=module', '-e', script);
  expect(readFileSync(join(app.folder, 'logs/app.log'), 'utf8')).toMatch(
    /^debug shop.cart: added in 2.10\nwarn shop: late\n$/i,
  );
});

import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { parseArgs } from 'node:util';
import { configure, consoleSink } from '../core/index.js';
import { later } from '../core/internal.js';
import { type CollectorOptions, DEFAULT_PATH } from '../node/collector/options.js';
import { type Collector, createCollector } from '../node/collector/collector.js';
import { ALERT_FLAGS, ALERT_HELP, webhookSinkOf } from './collect-alerts.js';
import { type Command, UsageError } from './command.js';
import { milliseconds, wholeNumber } from './flag-values.js';
import { headersIn } from './headers.js';
import { untilStopped } from './until-stopped.js';

const USAGE = `Usage: hindlog collect [OPTIONS]

Receives what ship() sends, and writes it to rotating JSON Lines files.
It also answers GET /healthz and GET /metrics.

  --host HOST              default: 127.0.0.1
  --port PORT              default: 4680; 0 takes any free port
  --origin ORIGIN          a site whose pages may send; repeat for more. Default: those on loopback
  --trust-proxy ADDRESS    heed X-Forwarded-For from this address or range; repeat for more
  --levels PATH            answer GET with this file of rules, for remoteLevels()

  --file PATH              default: ${DEFAULT_PATH}
  --max-bytes N            begin a new file at this size; default: 67108864 (64 MiB)
  --rotate-every DURATION  also begin a new file in each period of this length, such as 1h or 1d
  --max-backups N          old files to keep; default: 10, and one more for each period in --max-age
  --max-age DURATION       delete files that are older, such as 30d
  --gzip                   compress old files, or requests to a relay
  --fsync                  wait for the disk before each answer

  --relay URL              pass records on, and write no file
  --format FORMAT          the relay's: otlp, elasticsearch, clickhouse, otlp-spans or ndjson
  --service NAME           OTLP's service.name

  --max-body-bytes N       in a request's body; default: 1048576 (1 MiB)
  --max-unpacked-bytes N   in a body once it is unpacked; default: 8388608 (8 MiB)
  --max-depth N            levels of nesting in a record; default: 100
  --max-rate N             requests a second from one address; default: 200
  --max-sender-bytes N     stored for one address in six hours; default: 268435456 (256 MiB),
                           and more in proportion if --max-rate is raised
  --body-timeout DURATION  for a request's body to arrive; default: 7s

${ALERT_HELP}

Secrets come from the environment:
  HINDLOG_TOKEN            senders must give it as "Authorization: Bearer <token>"
  HINDLOG_RELAY_HEADERS    sent to the relay, one "Name: value" a line`;

const TEXT = { type: 'string' } as const;
const SWITCH = { type: 'boolean' } as const;
const FLAGS = {
  ...{ host: TEXT, port: TEXT, levels: TEXT, origin: { ...TEXT, multiple: true }, help: { ...SWITCH, short: 'h' } },
  ...{ file: TEXT, 'max-bytes': TEXT, 'rotate-every': TEXT, 'max-backups': TEXT, gzip: SWITCH, fsync: SWITCH },
  ...{ 'max-age': TEXT, 'max-sender-bytes': TEXT, 'trust-proxy': { ...TEXT, multiple: true } },
  ...{ relay: TEXT, format: TEXT, service: TEXT },
  ...{ 'max-body-bytes': TEXT, 'max-unpacked-bytes': TEXT, 'max-depth': TEXT, 'max-rate': TEXT, 'body-timeout': TEXT },
  ...ALERT_FLAGS,
} as const;

/** How long requests under way get to finish when the collector is told to stop. */
const GRACE = 3000;

type Flags = ReturnType<typeof parseArgs<{ options: typeof FLAGS }>>['values'];

function optionsOf(flags: Flags): CollectorOptions {
  const { relay: url, format, service, gzip, fsync } = flags;
  const relaying = url !== undefined;
  const foreign = relaying
    ? ['file', 'max-bytes', 'rotate-every', 'max-backups', 'max-age', 'fsync']
    : ['format', 'service'];
  const stray = foreign.find((flag) => flag in flags);
  if (stray) throw new UsageError(`--${stray} has no meaning ${relaying ? 'with' : 'without'} --relay.`);
  if (relaying && !format) throw new UsageError('--relay needs --format, such as otlp or elasticsearch.');
  function number(flag: keyof Flags, parse: (flag: string, text: string) => number = wholeNumber): number | undefined {
    return flag in flags ? parse(`--${flag}`, flags[flag] as string) : undefined;
  }
  const rotation = {
    maxBytes: number('max-bytes'),
    rotateEvery: number('rotate-every', milliseconds),
    maxBackups: number('max-backups'),
    maxAge: number('max-age', milliseconds),
  };
  // createCollector checks the values, and takes `undefined` for the default.
  return {
    ...(relaying
      ? { relay: { url, format, service, gzip, headers: headersIn('HINDLOG_RELAY_HEADERS') } }
      : { file: { path: flags.file, fsync, gzip, ...rotation } }),
    origins: flags.origin,
    trustedProxies: flags['trust-proxy'],
    levels: flags.levels,
    token: process.env.HINDLOG_TOKEN,
    maxBodyBytes: number('max-body-bytes'),
    maxUnpackedBytes: number('max-unpacked-bytes'),
    maxDepth: number('max-depth'),
    maxRate: number('max-rate'),
    maxSenderBytes: number('max-sender-bytes'),
    bodyTimeout: number('body-timeout', milliseconds),
  } as CollectorOptions;
}

const NAMES: Record<string, string> = {
  path: '--file',
  origins: '--origin',
  trustedProxies: '--trust-proxy',
  url: '--relay',
  token: 'HINDLOG_TOKEN',
  headers: 'HINDLOG_RELAY_HEADERS',
};

function open(options: CollectorOptions): Collector {
  try {
    return createCollector(options);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    // The user knows the options by their flags.
    const message = error.message.replace(
      /^hindlog: createCollector\.(?:\w+\.)?(\w+)\S*/,
      (_, key: string) => NAMES[key] ?? `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`,
    );
    throw new UsageError(message);
  }
}

export const run: Command = async (args) => {
  const flags = parseArgs({ args, options: FLAGS }).values;
  if (flags.help) {
    console.log(USAGE);
    return 0;
  }
  const { host = '127.0.0.1' } = flags;
  const port = wholeNumber('--port', flags.port ?? '4680', 65_535);
  // Node would take an empty host for every interface.
  if (!host) throw new UsageError('--host cannot be empty. Use a name or an IP address.');
  configure({ sinks: [consoleSink()] });
  const [options, alerts] = [optionsOf(flags), await webhookSinkOf(flags)];
  const collector = open(alerts ? { ...options, sinks: [alerts] } : options);
  const server = createServer({ requestTimeout: 30_000, headersTimeout: 10_000 }, collector).listen(port, host);
  await once(server, 'listening').catch(async (error: Error) => {
    await collector.close();
    throw new UsageError(`${error.message}. Choose another --port or --host.`);
  });
  const stopping = untilStopped();
  const url = `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/`;
  const where = flags.relay ? `for ${new URL(flags.relay).origin}` : `into ${flags.file ?? DEFAULT_PATH}`;
  console.log('%s', `Collecting at ${url} ${where}`);

  await stopping;
  later(() => server.closeAllConnections(), GRACE);
  await once(server.close(), 'close');
  await collector.close();
  const { stored, repeats, refusals } = collector.stats();
  console.log(`${stored} records stored, ${repeats} repeats dropped, ${refusals} requests refused`);
  return 0;
};

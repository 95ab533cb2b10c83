export { startAsyncContext } from './async-local-storage.js';
export { type Collector, type CollectorStats, createCollector } from './collector.js';
export type { CollectorOptions } from './collector-options.js';
export { fileSink, type FileSinkOptions } from './file-sink.js';
export { journaldSink, type JournaldSinkOptions } from './journald-sink.js';
export { streamSink, type StreamSinkOptions } from './stream-sink.js';
export { syslogSink, type SyslogSinkOptions } from './syslog-sink.js';
export { udplogSink, type UdplogSinkOptions } from './udplog-sink.js';

import ts from 'typescript';
import { expect, test } from 'vitest';
import { ENTRIES } from './entries.ts';

/** Every name here, value or type, is a promise to users. Adding one is a decision, and removing one is a break. */
const PUBLIC = {
  hindlog: `Action ActionOptions CallSite Config ConsoleSinkOptions ContextOptions ErrorInfo FieldTypes Fields Filter
    Formatter Json JsonConfigFactories JsonObject Level LevelInput LogCallOptions LogMethod LogRecord Logger
    LoggerConfig MemoryRingOptions NameFilterOptions Note PageInfo RateLimitFilterOptions ReadOptions RedactOptions
    Ring SampleFilterOptions Sink SinkOptions Stats TextFormatOptions TraceHeaders TraceInput
    TrackingLogger TrackingOptions bind
    captureCallSites configFromJson configure consoleSink flush getLogger jsonFormat logCall logfmtFormat
    memoryRing nameFilter overrideLevels rateLimitFilter redactCardNumbers redactEmails sampleFilter setFields
    shutdown startDevConsole stats textFormat withContext`,
  'hindlog/api': `Action ActionOptions FieldTypes Fields Level LevelInput LogMethod Logger TraceHeaders TraceInput
    TrackingLogger TrackingOptions captureEarly getLogger`,
  'hindlog/idb': `RingBuffer RingBufferOptions RingBufferStats ringBuffer`,
  'hindlog/worker': `ExposeOptions ForwardLogsOptions LogSender ReceiveLogsOptions expose forwardLogs
    receiveLogs wrap`,
  'hindlog/browser': `CaptureBreadcrumbsOptions CaptureErrorsOptions CaptureLongFramesOptions
    StartOptions StartResult TraceFetchOptions captureBreadcrumbs
    captureConsole captureCspViolations captureEarly captureErrors captureLongFrames captureProfiles
    captureResourceErrors persistLevels
    start traceFetch`,
  'hindlog/http': `ImportedFormat RemoteLevels RemoteLevelsOptions ShipFormat ShipOptions Shipper ShipperStats elasticsearchFormat otlpFormat
    otlpSpansFormat remoteLevels ship`,
  'hindlog/tree': `ActionNode EliotMessage EntryFilterOptions FormatLogOptions LineProblem LogEntry LogFileError
    Occurrence Problem ProblemFinder ProblemFinderOptions ReadLogOptions Task buildTasks createProblemFinder
    createStackMapper entryFilter formatLog readLog`,
  'hindlog/inspector': `InspectorElement defineInspector`,
  'hindlog/node': `Alert AlertSinkOptions BatchItem BatchSinkOptions Collector CollectorOptions CollectorStats FileSinkOptions JournaldSinkOptions StreamSinkOptions
    SyslogSinkOptions UdplogSinkOptions alertSink batchSink createCollector fileSink journaldSink startAsyncContext
    streamSink syslogSink udplogSink`,
  'hindlog/rollup': `AsyncContextOptions AsyncContextPlugin asyncContext`,
  'hindlog/loader': `default`,
  'hindlog/testing': `ActionMatch CaptureLogsOptions CapturedAction CapturedLogs RecordMatch captureLogs`,
};

test('the package exports these names and no others', () => {
  const program = ts.createProgram([...Object.values(ENTRIES), 'src/core/api.ts'], {
    noResolve: true,
    noLib: true,
    types: [],
  });
  const checker = program.getTypeChecker();
  const namesIn = (file) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).map(({ name }) => name);
  expect(Object.entries(ENTRIES).map(([name, file]) => [name, namesIn(file).sort()])).toEqual(
    Object.entries(PUBLIC).map(([name, names]) => [name, names.split(/\s+/)]),
  );
});

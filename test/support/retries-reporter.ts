/** Names the tests that passed only on a later try, which the summary counts as plain passes. */
export const retriesReporter = {
  onTestRunEnd(modules) {
    for (const test of modules.flatMap((module) => [...module.children.allTests('passed')])) {
      if (!test.diagnostic().flaky) continue;
      const [first] = test.result().errors;
      console.log(`PASSED ONLY ON A RETRY: ${test.module.relativeModuleId} > ${test.fullName}\n  ${first.message}`);
    }
  },
};

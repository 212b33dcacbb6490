import fc from 'fast-check'

/** For a property that needs more cases than the default. FUZZ_RUNS can still raise it. */
export const atLeast = (cases) => ({ numRuns: Math.max(cases, fc.readConfigureGlobal().numRuns) })

/** What has been logged during the current test. */
export const logs = []

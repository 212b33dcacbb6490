/** Has the browser ask before the tab is closed. Returns the way to stop that. */
export function warnOnLeaving(): () => void {
  const warn = (event: Event): void => event.preventDefault()
  addEventListener('beforeunload', warn)
  return () => removeEventListener('beforeunload', warn)
}

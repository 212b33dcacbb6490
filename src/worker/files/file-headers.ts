import { fileType } from '../../core/files/file-type.ts'

// A sandboxed document runs no script, and has an origin of its own, away from the studio's token.
const SANDBOX = "sandbox allow-downloads allow-popups; script-src 'none'; object-src 'none'"
// These never become a document that runs script, and a sandbox would stop the browser's viewer or a web worker.
const UNSANDBOXED = /^(application\/pdf|audio\/|video\/|text\/javascript)/

/** The headers that say what a file is, and keep a browser from making more of it. */
export function fileHeaders(name: string): Record<string, string> {
  const type = fileType(name)
  return {
    'content-type': type,
    'x-content-type-options': 'nosniff',
    ...(!UNSANDBOXED.test(type) && { 'content-security-policy': SANDBOX }),
    // A cached script must not answer the request for a service worker, which is refused.
    ...(type.startsWith('text/javascript') && { vary: 'Service-Worker' }),
  }
}

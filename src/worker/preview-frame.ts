import { headSources } from '../render/document/allowed-sources.ts'
import { derivePolicy } from '../render/document/security-policy.ts'
import type { Settings } from '../render/site/settings.ts'
import type { WorkerOptions } from './options.ts'
import { CONTENT_TYPES } from './pages/responses.ts'

// An overlay is drawn on the origin's page, with all of its look and none of its scripts. A local one uses http.
const FOR_ORIGIN = {
  'style-src': ["'unsafe-inline'", 'https:', 'http:'],
  'font-src': ['https:', 'http:', 'data:'],
  'img-src': ['http:', 'data:'],
  'base-uri': ["'self'"],
}

/** The empty document that the studio draws a preview into. A preview obeys its policy, which is the site's. */
export async function previewFrame(
  { csp }: WorkerOptions,
  settings: Settings,
  inFrontOfOrigin = false,
): Promise<Response> {
  // The hashes of a draft's styles are not known yet, nor are the hosts of its videos.
  const forDraft = { 'style-src-elem': ["'unsafe-inline'"], 'media-src': ['https:'], 'frame-src': ['https:'] }
  const policy = await derivePolicy('', csp, headSources(settings), forDraft, inFrontOfOrigin ? FOR_ORIGIN : undefined)
  return new Response('<!doctype html><title>Preview</title>', {
    headers: { 'content-type': CONTENT_TYPES.html, 'content-security-policy': policy, 'cache-control': 'no-store' },
  })
}

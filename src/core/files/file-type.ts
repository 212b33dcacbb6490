import { getMimeType, mimes } from 'hono/utils/mime'

const TYPES = {
  ...mimes,
  apng: 'image/apng',
  atom: 'application/atom+xml',
  docx: 'application/vnd.openxmlformats-officedocument.wordprocessingml.document',
  flac: 'audio/flac',
  m4a: 'audio/mp4',
  md: 'text/markdown; charset=utf-8',
  mov: 'video/quicktime',
  ogg: 'audio/ogg',
  pptx: 'application/vnd.openxmlformats-officedocument.presentationml.presentation',
  rss: 'application/rss+xml',
  vcf: 'text/vcard; charset=utf-8',
  vtt: 'text/vtt; charset=utf-8',
  wav: 'audio/wav',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
}

/** The media type of a file. Only its path decides, so that an upload and a push give the same. */
export function fileType(path: string): string {
  if (path.endsWith('apple-app-site-association')) return 'application/json'
  const hasExtension = /\.[^/]*$/.test(path)
  return getMimeType(path, TYPES) ?? (hasExtension ? 'application/octet-stream' : 'text/plain; charset=utf-8')
}

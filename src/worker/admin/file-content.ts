import * as v from 'valibot'
import { fileType } from '../../core/files/file-type.ts'
import { chunksOf, FileManifestSchema, manifestOf } from '../../site/files/manifest.ts'
import { siteStore } from '../../store/env.ts'
import { readFileBytes } from '../../store/isolate/file-bytes.ts'
import { fileHeaders } from '../files/file-headers.ts'
import { readBytes } from './body.ts'
import type { Content } from './content.ts'
import { RAW_BYTES } from './operation.ts'

/** A file comes and goes as its bytes. What is stored as its document is a manifest. */
export const fileContent: Content = {
  schema: RAW_BYTES,
  // With `.+`, Hono matches no route that goes on after the name.
  namePattern: '{.+?}',
  typeOf: fileType,

  async receive(c) {
    const bytes = await readBytes(c.req.raw, 'fileBytes')
    const manifest = await manifestOf(bytes)
    const { digest } = manifest
    for (const [chunk, content] of chunksOf(bytes)) await siteStore(c.env).stageChunk(digest, chunk, content)
    return { body: JSON.stringify(manifest), digest }
  },

  async send(c, body) {
    const manifest = v.parse(FileManifestSchema, JSON.parse(body))
    const bytes = await readFileBytes(c.env, manifest, { start: 0, end: manifest.bytes })
    return c.body(bytes, 200, fileHeaders(c.req.param('name') ?? ''))
  },
}

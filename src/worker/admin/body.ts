import type * as v from 'valibot'
import { validate } from '../../core/faults/validate.ts'
import { type DocumentFormat, readDocument } from '../../core/files/read-document.ts'
import { enforce, LIMITS, type LimitName } from '../../core/limits/limits.ts'

/** Reads a body, and gives up as soon as it is known to be too large. */
export async function readBytes(request: Request, limit: LimitName): Promise<Uint8Array<ArrayBuffer>> {
  enforce(limit, Number(request.headers.get('content-length')))
  // One buffer of the declared length: collecting chunks and joining them would need twice the memory.
  let bytes = new Uint8Array(Number(request.headers.get('content-length')) || 0)
  let size = 0
  for await (const chunk of request.body ?? []) {
    enforce(limit, size + chunk.length)
    if (size + chunk.length > bytes.length) {
      const larger = new Uint8Array(Math.min(2 * (size + chunk.length), LIMITS[limit].max))
      larger.set(bytes)
      bytes = larger
    }
    bytes.set(chunk, size)
    size += chunk.length
  }
  return bytes.subarray(0, size)
}

/** Reads JSON or YAML. If the content type names neither (curl's default, for one), the format is detected. */
export async function readBody(request: Request): Promise<unknown> {
  return parseBody(await readBytes(request, 'documentBytes'), request)
}

function parseBody(bytes: Uint8Array, request: Request): Promise<unknown> {
  const type = request.headers.get('content-type') ?? ''
  const formats: DocumentFormat[] = ['json', 'yaml']
  return readDocument(
    bytes,
    formats.find((format) => type.includes(format)),
  )
}

export async function readValid<T>(request: Request, schema: v.GenericSchema<unknown, T>): Promise<T> {
  return validate(schema, await readBody(request))
}

/** For a body whose keys are all optional, and that may itself be left out. */
export async function readOptional<T>(request: Request, schema: v.GenericSchema<unknown, T>): Promise<T> {
  const bytes = await readBytes(request, 'documentBytes')
  return validate(schema, (bytes.length > 0 ? await parseBody(bytes, request) : undefined) ?? {})
}

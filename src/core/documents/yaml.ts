import { type DocumentOptions, isNode, type ParseOptions, parseDocument, type SchemaOptions } from 'yaml'
import { messageOf, type Path, ValidationError } from '../errors.ts'
import { LIMITS, overLimit } from '../limits.ts'
import { positionAt } from './decode.ts'

export type YamlOptions = ParseOptions & DocumentOptions & SchemaOptions

/** Parses YAML, with the line and column of each syntax error. Custom tags are refused. */
export function parseYaml(source: string, options: YamlOptions = {}): unknown {
  const text = withUnixLines(source)
  const document = parseDocument(text, { merge: true, prettyErrors: false, resolveKnownTags: false, ...options })
  const errors = [...document.errors, ...document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED')]
  if (errors.length > 0) {
    throw new ValidationError(
      errors.slice(0, 10).map(({ pos, message }) => {
        const { line, column } = positionAt(text, pos[0])
        return { path: [], message: `Invalid YAML at line ${line}, column ${column}: ${message}`, line, column }
      }),
    )
  }
  try {
    return document.toJS({ maxAliasCount: LIMITS.yamlAliases.max })
  } catch (error) {
    const message = messageOf(error)
    throw new ValidationError(message.includes('alias count') ? overLimit('yamlAliases') : `Invalid YAML: ${message}`)
  }
}

/** Finds the offset of a path in a YAML text, or of the nearest place above it that exists. */
export function yamlLocator(text: string): (path: Path) => number {
  const document = parseDocument(text)
  const locate = (path: Path): number => {
    const node: unknown = document.getIn(path, true)
    if (isNode(node) && node.range) return node.range[0]
    return path.length > 0 ? locate(path.slice(0, -1)) : 0
  }
  return locate
}

export function withUnixLines(text: string): string {
  return text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n')
}

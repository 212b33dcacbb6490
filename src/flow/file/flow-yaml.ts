import { type ScalarTag, stringify, type Tags } from 'yaml'
import { ValidationError } from '../../core/faults/errors.ts'
import { parseYaml } from '../../core/files/yaml.ts'
import { enforce, overLimit } from '../../core/limits/limits.ts'
import { nestsTooDeeply } from '../../core/values/values.ts'

// Between YAML 1.1 and 1.2: "yes" and "on" are booleans, but "y" and "n" are not, since `n:` is a common key.
const boolean: ScalarTag = {
  tag: 'tag:yaml.org,2002:bool',
  default: true,
  identify: (value) => typeof value === 'boolean',
  test: /^(?:[Yy]es|YES|[Nn]o|NO|[Oo]n|ON|[Oo]ff|OFF|[Tt]rue|TRUE|[Ff]alse|FALSE)$/,
  resolve: (text) => /^(yes|on|true)$/i.test(text),
}
// YAML 1.1 lets underscores group the digits of a number, as in 4_096.
const groupedNumber: ScalarTag = {
  tag: 'tag:yaml.org,2002:float',
  default: true,
  test: /^(?=.*_)[-+]?(?:[1-9][\d_]*(?:\.[\d_]*)?|0\.[\d_]*)$/,
  resolve: (text) => Number(text.replaceAll('_', '')),
}
const customTags = (tags: Tags): Tags => [boolean, ...tags, groupedNumber]

/** Parses a flow or prompt file. A repeated key keeps its last value. */
export function parseFlowYaml(text: string): unknown {
  enforce('documentBytes', text.length)
  const document = parseYaml(text, { customTags, uniqueKeys: false })
  if (nestsTooDeeply(document)) throw new ValidationError(overLimit('nesting'))
  return document
}

export function writeFlowYaml(document: unknown): string {
  return stringify(document, { customTags, aliasDuplicateObjects: false })
}

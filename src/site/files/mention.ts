import { literalPattern } from '../../core/text/literal-pattern.ts'

/** Finds the path of a file, as it is or encoded, where it stands alone in JSON, Markdown or HTML. */
export function mentionOf(name: string): RegExp {
  const spellings = [name, encodeURI(name)].map(literalPattern)
  return new RegExp(`(?<=["(<\\s])/(?:${spellings.join('|')})(?=["?#)>\\s\\\\])`, 'g')
}

import createParser, { type MarkdownIt, type Token } from 'markdown-it'
import { enforce } from '../limits.ts'
import { isSafeUrl } from './escape.ts'
import { Html } from './html.ts'
import { fromLiteralMarkdown } from './literal-markdown.ts'

export interface MarkdownOptions {
  /** Set to false for text that nobody has read: a remote image tells its host who looked. */
  images?: boolean
}

const parsers = new Map<boolean, MarkdownIt>()

/** Renders CommonMark with tables. Raw HTML stays text, and links keep to the safe schemes. */
export function renderMarkdown(source: string, { images = true }: MarkdownOptions = {}): Html {
  // The parser's tokens can take a hundred times the memory of their source.
  enforce('markdownText', source.length)
  const parser = parsers.get(images) ?? createSafeParser(images)
  parsers.set(images, parser)
  return new Html(parser.render(source))
}

function createSafeParser(images: boolean): MarkdownIt {
  const parser = createParser({ html: false })
  parser.validateLink = isSafeUrl
  parser.core.ruler.push('finish', ({ tokens }) => tokens.forEach(finish))
  if (!images) parser.disable('image')
  return parser
}

function finish(token: Token): void {
  if (token.tag === 'code') token.content = fromLiteralMarkdown(token.content)
  // The Content-Security-Policy allows no style attribute, which is how a table's columns are aligned.
  token.attrs &&= token.attrs.map(([name, value]) =>
    name === 'style' ? ['class', String(value).replace('text-align:', 'eb-')] : [name, value],
  )
  token.children?.forEach(finish)
}

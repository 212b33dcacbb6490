import * as v from 'valibot'
import { isSafeUrl } from '../html/escape.ts'
import { toText } from '../values/to-text.ts'
import type { Properties } from '../values/values.ts'
import { Branch } from './branch.ts'
import type { Wording } from './wording.ts'

export const FIELD_KINDS = [
  'text',
  'markdown',
  'url',
  'fixed',
  'prompt',
  'blocks',
  'branch',
  'partial',
  'condition',
  'variable',
  'template',
] as const

export type FieldKind = (typeof FIELD_KINDS)[number]

type Field<TSchema> = TSchema & { readonly field: FieldKind }

function mark<TSchema extends v.GenericSchema>(kind: FieldKind, schema: TSchema): Field<TSchema> {
  return { ...schema, field: kind }
}

const anyBranch: v.GenericSchema<unknown, Branch> = v.instance(Branch)
const nested: v.GenericSchema<unknown, Properties[]> = v.custom<Properties[]>(Array.isArray)
const verdict: v.GenericSchema<unknown, boolean> = v.boolean()

// The JSON Schema is made from the first schema of a pipe, so that one has the mark too.
const variableName = mark('variable', v.unknown())

type Media = 'image' | 'video'

function safeUrl(media: Media | undefined): v.GenericSchema<string> {
  // The JSON Schema is made from the first schema of a pipe, so that one has the marks too.
  const text = mark('url', Object.assign(v.string(), { media }))
  return v.pipe(text, v.check(isSafeUrl, 'Expected an http, https, mailto, tel or relative URL'))
}

/**
 * Schemas for the properties of a block that mean more to the renderer than their type says.
 * @example
 * const input = v.object({ title: field.text(), href: field.url(), children: field.blocks() })
 */
export const field = {
  /**
   * Gives any schema the words that the studio shows for it. It adds no step to validation.
   * @example
   * field.titled('Link to', field.url(), { help: 'A path such as /shop.', more: true })
   */
  titled: <TSchema extends v.GenericSchema>(
    title: string,
    schema: TSchema,
    rest?: Omit<Wording, 'title'>,
  ): TSchema => ({
    ...schema,
    wording: { title, ...rest },
  }),
  /** Text that `html` only prints, never inspects. That lets the markup around it be rendered ahead of time. */
  text: (): Field<v.GenericSchema<string>> => mark('text', v.string()),
  /** Whether the strings in a value are translated. Unless this says otherwise, those of `text` and `markdown` fields are. */
  translated: <TSchema extends v.GenericSchema>(schema: TSchema, translated = true): TSchema => ({
    ...schema,
    translated,
  }),
  /** Markdown, in which the values of placeholders are literal text. */
  markdown: (): Field<v.GenericSchema<string>> => mark('markdown', v.string()),
  /**
   * A URL that cannot run code. With `printed`, `html` promises only to print it, as for `text`.
   * With `media`, the studio offers the site's files of that kind.
   */
  url: ({ printed = false, media }: { printed?: boolean; media?: Media } = {}): Field<v.GenericSchema<string>> =>
    mark('url', Object.assign({ printed }, safeUrl(media))),
  /** A value that the author must write out: a placeholder in its place is refused. */
  fixed: <TSchema extends v.GenericSchema>(schema: TSchema): Field<TSchema> => mark('fixed', schema),
  /** A value that is sent to a model. `check` warns if a visitor's free text can reach it. */
  prompt: <TSchema extends v.GenericSchema>(schema: TSchema): Field<TSchema> => mark('prompt', schema),
  /** Nested blocks that `html` only prints. Hooks get a list of their results. */
  blocks: (): Field<typeof nested> => mark('blocks', nested),
  /** Nested blocks that are built only if `expand` returns them. */
  branch: (): Field<typeof anyBranch> => mark('branch', anyBranch),
  /** The name of a partial. `expand` gets its blocks as a branch. */
  partial: (): Field<typeof anyBranch> => mark('partial', anyBranch),
  /** The name of a variable, which counts as read by the page. Hooks get its value, as text. */
  variable: (): Field<v.GenericSchema<unknown, string>> => mark('variable', v.pipe(variableName, v.transform(toText))),
  /** Text whose placeholders the block fills itself. Hooks get it as it is written. */
  template: (): Field<v.GenericSchema<string>> => mark('template', v.string()),
  /** A condition, like `when`. Hooks get whether it holds. */
  condition: (): Field<typeof verdict> => mark('condition', verdict),
}

import { textAt } from '../core/values/values.ts'

const TAGS = [
  { open: '<think>', close: '</think>' },
  { open: '<thinking>', close: '</thinking>' },
  { open: '<thought>', close: '</thought>' },
  { open: '<seed:think>', close: '</seed:think>' },
  { open: '◁think▷', close: '◁/think▷' },
  { open: '[THINK]', close: '[/THINK]' },
]
const CLOSING_TAGS = TAGS.map(({ close }) => close)
const ALL_TAGS = TAGS.flatMap(({ open, close }) => [open, close])
const TAG_STARTS = [...new Set(ALL_TAGS.map((tag) => tag.charAt(0)))]
// The chat templates of these families put the opening tag into the prompt, so the reply has only the closing one.
const STARTS_THINKING = /deepseek-r1|qwq|thinking/i

/** Whether a model's text is expected to begin with thoughts that no tag opens. */
export function startsThinking(model: string, env: object): boolean {
  const listed = textAt(env, 'EDGEBLOCKS_REASONING_MODELS')?.split(/[\s,]+/) ?? []
  return listed.includes(model) || STARTS_THINKING.test(model)
}

/** Whether a parser's tag, a pattern or a template names a reasoning tag. */
export function namesThoughtTag(source: string): boolean {
  const literal = source.replace(/[\\?]/g, '')
  // A pattern may spell a tag in many ways, as <(?:think|thinking)> and (?i)</THINK\s*> do.
  return (
    ALL_TAGS.some((tag) => literal.includes(tag)) ||
    /[<|][(:/ ]*(think(ing)?|thought)\b|\b(think(ing)?|thought)>/i.test(source.replace(/\\s[*+]?|[\\?]/g, ''))
  )
}

export interface SplitOptions {
  /** Holds text back until it is known not to be thoughts. */
  startsThinking?: boolean
  onText?: (text: string) => void
  /** Called when a lone closing tag shows that all the text so far was thoughts. */
  onRetract?: () => void
}

/**
 * Splits a streamed text into thoughts and answer, wherever its chunks end. Thoughts are the tagged blocks that the
 * text begins with, or else everything before a closing tag that has no opening tag. Later tags are part of the answer.
 */
export class ThoughtSplitter {
  /** `undefined` if the text had no reasoning tags. */
  thoughts: string | undefined
  answer = ''
  readonly #options: SplitOptions
  /** `unsure` is text that a lone closing tag would turn into thoughts. */
  #state: 'start' | 'thoughts' | 'unsure' | 'answer' = 'start'
  #closingTag = ''
  /** What may still turn out to be a tag, or space to trim. */
  #unread = ''
  #heldBack = ''
  #hasReasoned = false

  constructor(options: SplitOptions = {}) {
    this.#options = options
  }

  /** Notes that the server sends reasoning in a field of its own. */
  noteReasoning(): void {
    this.#hasReasoned = true
  }

  push(piece: string): void {
    this.#unread += piece
    while (this.#step());
  }

  /** @param isCut Whether the token limit ended the text, so that a closing tag may never have been reached. */
  end(isCut = false): void {
    const rest = this.#heldBack + this.#unread
    this.#heldBack = this.#unread = ''
    const isUnclosed = isCut && this.#options.startsThinking && !this.#hasReasoned && this.#state !== 'answer'
    if (this.#state === 'thoughts' || isUnclosed) this.#think(rest)
    else if (!this.#hasReasoned) this.#say(rest)
    else this.#say(this.answer ? rest.trimEnd() : rest.trim())
  }

  /** Reads what it can in the present state, and returns whether the state changed. */
  #step(): boolean {
    if (this.#state === 'start') return this.#readStart()
    if (this.#state === 'thoughts') return this.#readThoughts()
    if (this.#state === 'unsure') return this.#readUnsure()
    this.#say(this.#take(this.#hasReasoned ? this.#unread.trimEnd().length : this.#unread.length))
    return false
  }

  #readStart(): boolean {
    const text = this.#unread.trimStart()
    const tag = TAGS.find(({ open, close }) => text.startsWith(open) || text.startsWith(close))
    if (tag) {
      this.#unread = text.startsWith(tag.open) ? text.slice(tag.open.length) : text
      this.#closingTag = tag.close
      this.#state = 'thoughts'
      return true
    }
    if (ALL_TAGS.some((whole) => whole.startsWith(text))) return false
    if (this.#hasReasoned) this.#unread = text
    this.#state = this.#hasReasoned ? 'answer' : 'unsure'
    return true
  }

  #readThoughts(): boolean {
    const at = this.#unread.indexOf(this.#closingTag)
    this.#think(this.#take(at < 0 ? beforePartialTag(this.#unread) : at))
    if (at < 0) return false
    this.#take(this.#closingTag.length)
    this.#hasReasoned = true
    this.#state = 'start'
    return true
  }

  #readUnsure(): boolean {
    // Thoughts that are expected may well mention an opening tag.
    const tags = this.#options.startsThinking ? CLOSING_TAGS : ALL_TAGS
    const [first] = tags
      .map((tag) => ({ tag, at: this.#unread.indexOf(tag) }))
      .filter(({ at }) => at >= 0)
      .sort((a, b) => a.at - b.at)
    if (!first) {
      const text = this.#take(beforePartialTag(this.#unread))
      if (this.#options.startsThinking) this.#heldBack += text
      else this.#say(text)
      return false
    }
    this.#unread = this.#heldBack + this.#unread
    this.#heldBack = ''
    this.#state = CLOSING_TAGS.includes(first.tag) ? 'thoughts' : 'answer'
    if (this.#state === 'answer') return true
    this.#closingTag = first.tag
    this.#think(this.answer)
    if (this.answer) this.#options.onRetract?.()
    this.answer = ''
    return true
  }

  #take(length: number): string {
    const taken = this.#unread.slice(0, length)
    this.#unread = this.#unread.slice(length)
    return taken
  }

  #think(text: string): void {
    this.thoughts = (this.thoughts ?? '') + text
  }

  #say(text: string): void {
    this.answer += text
    if (text) this.#options.onText?.(text)
  }
}

/** Splits a complete text into thoughts and answer. */
export function splitThoughts(
  text: string,
  known: { startsThinking?: boolean; hasReasoned?: boolean; isCut?: boolean } = {},
): { thoughts: string | undefined; answer: string } {
  const splitter = new ThoughtSplitter(known)
  if (known.hasReasoned) splitter.noteReasoning()
  splitter.push(text)
  splitter.end(known.isCut)
  return { thoughts: splitter.thoughts?.trim(), answer: splitter.answer }
}

/** The length of a text without an ending that the next piece could complete to a tag. */
function beforePartialTag(text: string): number {
  const at = Math.max(...TAG_STARTS.map((start) => text.lastIndexOf(start)))
  return at >= 0 && ALL_TAGS.some((tag) => tag.startsWith(text.slice(at))) ? at : text.length
}

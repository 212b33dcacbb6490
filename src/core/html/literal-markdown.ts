// Values go in as character references: unlike a backslash, one cannot close a code span or start a line.
// The capital X is valid CommonMark that nobody writes, so ours can be told from an author's.
const MEANINGFUL = /[!"#&'()*+:;<=>[\\\]^_`|~\t\n\r]|^[\s-]|\s$|\.(?<=^\d{0,9}\.)/g
const REFERENCE = /&#X([0-9A-F]{1,4});/g

/** Writes text so that Markdown reads it as exactly that text. */
export function toLiteralMarkdown(text: string): string {
  return text.replace(MEANINGFUL, (character) => `&#X${character.charCodeAt(0).toString(16).toUpperCase()};`)
}

/** Undoes `toLiteralMarkdown`, for code, in which Markdown leaves references alone. */
export function fromLiteralMarkdown(markdown: string): string {
  return markdown.replace(REFERENCE, (_reference, code: string) => String.fromCharCode(Number.parseInt(code, 16)))
}

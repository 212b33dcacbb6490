import { damaged } from './zip.ts'

/** An element as it is written. */
export interface XmlElement {
  attributes: string
  content: string
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }
const ESCAPE = /<!\[CDATA\[(.*?)(?:\]\]>|$)|&#(x[\da-fA-F]{1,5}|\d{1,6});|&(amp|lt|gt|quot|apos);|_x([\da-fA-F]{4})_/gs

/**
 * Makes a function that finds the elements of one name, with any prefix, in XML that arrives in pieces. They must not
 * nest. It holds no more than the element that it is reading, whose length so far goes to `onHeld`.
 */
export function elementsNamed(
  name: string,
): (pieces: Iterable<string>, onHeld?: (characters: number) => void) => Generator<XmlElement> {
  const opening = new RegExp(`<((?:\\w+:)?${name})(?=[\\s/>])([^<>"']*(?:(?:"[^"<]*"|'[^'<]*')[^<>"']*)*)>`, 'g')
  return function* (pieces, onHeld) {
    let rest = ''
    let isOpen = false
    for (const piece of pieces) {
      rest += piece
      let done = 0
      for (;;) {
        opening.lastIndex = done
        const match = opening.exec(rest)
        isOpen = match !== null
        if (!match) {
          // The last tag may be cut short.
          const last = rest.lastIndexOf('<')
          done = last < done ? rest.length : last
          break
        }
        const [tag, written, attributes = ''] = match
        const start = match.index + tag.length
        const end = attributes.endsWith('/') ? start : rest.indexOf(`</${written}>`, start)
        done = end < 0 ? match.index : end
        if (end < 0) break
        onHeld?.(end - start)
        yield { attributes, content: rest.slice(start, end) }
      }
      rest = rest.slice(done)
      onHeld?.(rest.length)
    }
    if (isOpen) throw damaged(`a <${name}> is not closed`)
  }
}

/** Makes a function that reads one attribute, with any prefix. */
export function attributeNamed(name: string): (element: XmlElement) => string | undefined {
  const pattern = new RegExp(`\\s(?:\\w+:)?${name}\\s*=\\s*(?:"([^"]*)"|'([^']*)')`)
  return ({ attributes }) => {
    const match = pattern.exec(attributes)
    return match ? unescaped(match[1] ?? match[2] ?? '') : undefined
  }
}

/** Undoes XML's escapes, and Excel's own for control characters, such as `_x000D_`. */
export function unescaped(text: string): string {
  if (!/[&<_\r]/.test(text)) return text
  return text
    .replace(/\r\n?/g, '\n')
    .replace(ESCAPE, (_escape, raw?: string, point?: string, entity?: string, unit?: string) => {
      if (point) return String.fromCodePoint(Number(`0${point}`))
      return unit ? String.fromCharCode(Number(`0x${unit}`)) : (raw ?? ENTITIES[entity ?? ''] ?? '')
    })
}

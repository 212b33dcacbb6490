import { escapeText } from '../core/html/escape.ts'

const TAG = /<!--.*?-->|<(\/?)([a-z][\w-]*)(?: data-block="([^"]*)")?((?:"[^"]*"|'[^']*'|[^"'<>])*)>/gs
const VOID = new Set('area base br col embed hr img input link meta source track wbr'.split(' '))

/**
 * Gives each outermost element of a block's markup the block's path as `data-block`. An element keeps the path of a
 * block further in, unless that one is a partial's and this one is the page's own, which an editor can select.
 */
export function markBlock(markup: string, path: string): string {
  let depth = 0
  return markup.replace(
    TAG,
    (tag, closes: string, name: string | undefined, inner: string | undefined, rest: string) => {
      if (!name) return tag
      if (closes) {
        depth--
        return tag
      }
      const isOutermost = depth === 0
      if (!VOID.has(name) && !rest.endsWith('/')) depth++
      const isFree = inner === undefined || (isOwn(path) && !isOwn(inner))
      return isOutermost && isFree ? `<${name} data-block="${escapeText(path)}"${rest}>` : tag
    },
  )
}

function isOwn(path: string): boolean {
  return path.startsWith('blocks.')
}

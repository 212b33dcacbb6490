/** Finds the path of a file, as it is or encoded, where it stands alone in JSON, Markdown or HTML. */
export function mentionOf(name: string): RegExp {
  const spellings = [name, encodeURI(name)].map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))
  return new RegExp(`(?<=["(<\\s])/(?:${spellings.join('|')})(?=["?#)>\\s\\\\])`, 'g')
}

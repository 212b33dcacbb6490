/**
 * Gives the studio's document the page's web fonts, for text that is typed over the page. Its policy allows only those
 * of this host. Returns a function that takes them away.
 */
export function borrowFonts(frame: Document): () => void {
  const faces = [...frame.styleSheets].flatMap((sheet) => {
    const base = sheet.href ?? frame.baseURI
    // The rules of another host's stylesheet cannot be read.
    if (!isLocal(base)) return []
    return rulesOf(sheet).flatMap((rule) => (isFontFace(rule) ? faceOf(rule.style, base) : []))
  })
  for (const face of faces) document.fonts.add(face)
  return () => {
    for (const face of faces) document.fonts.delete(face)
  }
}

function rulesOf(sheet: CSSStyleSheet): CSSRule[] {
  try {
    return [...sheet.cssRules]
  } catch {
    // It was redirected to another host, or has not loaded yet.
    return []
  }
}

function isFontFace(rule: CSSRule): rule is CSSFontFaceRule {
  return rule.cssText.startsWith('@font-face')
}

function faceOf(style: CSSFontFaceRule['style'], base: string): FontFace[] {
  const read = (name: string): string | undefined => style.getPropertyValue(name) || undefined
  const sources = [...(read('src') ?? '').matchAll(/url\("([^"]+)"\)/g)]
    .map(([, address = '']) => URL.parse(address, base)?.href ?? '')
    .filter(isLocal)
  const family = read('font-family')?.replace(/^"|"$/g, '')
  if (!family || sources.length === 0) return []
  const descriptors = { weight: read('font-weight'), style: read('font-style'), unicodeRange: read('unicode-range') }
  return [new FontFace(family, sources.map((address) => `url("${address}")`).join(), descriptors)]
}

function isLocal(address: string): boolean {
  return URL.parse(address)?.origin === location.origin
}

import { strToU8, zipSync } from 'fflate/browser'

const link = (id, type, target) => `<Relationship Id="${id}" Type="http://x/relationships/${type}" Target="${target}"/>`
export const textCell = (text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`
/** `style` counts from 1 in the workbook's `formats`. */
export const numberCell = (value, style = 0) => `<c s="${style}"><v>${value}</v></c>`
export const sharedCell = (index) => `<c t="s"><v>${index}</v></c>`
export const row = (...cells) => `<row>${cells.join('')}</row>`

/** An xlsx file from the XML of its rows. A format is a built-in number or a code. */
export function workbook(rows, { formats = [], strings = '', settings = '', hidden = '', level = 1 } = {}) {
  const sheet = (xml) => `<worksheet><sheetData>${xml}</sheetData></worksheet>`
  const idOf = (format, at) => (typeof format === 'number' ? format : 164 + at)
  const codes = formats.map((code, at) =>
    typeof code === 'number' ? '' : `<numFmt numFmtId="${idOf(code, at)}" formatCode='${code}'/>`,
  )
  const styles = [0, ...formats.map(idOf)].map((id) => `<xf numFmtId="${id}"/>`)
  const parts = {
    '_rels/.rels': link('a', 'officeDocument', 'xl/workbook.xml'),
    'xl/workbook.xml': `<workbook><workbookPr ${settings}/><sheets><sheet name="Lists" state="hidden" r:id="h"/><sheet name="Teas" r:id="s"/></sheets></workbook>`,
    'xl/_rels/workbook.xml.rels':
      link('h', 'worksheet', '/xl/hidden.xml') +
      link('s', 'worksheet', 'worksheets/sheet1.xml') +
      link('t', 'sharedStrings', 'sharedStrings.xml') +
      link('u', 'styles', 'styles.xml'),
    'xl/hidden.xml': sheet(hidden),
    'xl/worksheets/sheet1.xml': sheet(rows),
    'xl/sharedStrings.xml': `<sst>${strings}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts>${codes.join('')}</numFmts><cellXfs>${styles.join('')}</cellXfs></styleSheet>`,
  }
  return zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])), { level })
}

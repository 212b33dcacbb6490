import type { Template } from '../../core/placeholders/parse.ts'
import { parseTemplate } from '../../core/placeholders/parse.ts'
import { toText } from '../../core/values/to-text.ts'
import type { Variables } from '../../core/variables/variables.ts'
import type { Page } from '../page/page.ts'

// Node and workerd disagree on Intl's own text direction, so it is taken from the likely script.
const RIGHT_TO_LEFT = ['Adlm', 'Arab', 'Aran', 'Hebr', 'Mand', 'Nkoo', 'Rohg', 'Samr', 'Syrc', 'Thaa', 'Yezi']

/** The language that a page is shown in. Only a page that offers several takes it from the visitor. */
export function documentLanguage({ languages }: Page, variables: Variables): string {
  return languages.length > 1 ? toText(variables.get('LANGUAGE')) : (languages[0] ?? 'en')
}

export function isRightToLeft(language: string): boolean {
  try {
    return RIGHT_TO_LEFT.includes(new Intl.Locale(language).maximize().script ?? '')
  } catch {
    // A tag that Intl finds malformed has no known script.
    return false
  }
}

const LANGUAGE: Template = parseTemplate('{{ language }}')

/** The language that a page states, to be filled in for a visitor. */
export function languageTemplate({ languages }: Pick<Page, 'languages'>): Template {
  return languages.length > 1 ? LANGUAGE : [languages[0] ?? 'en']
}

import { type Translations, TranslationsSchema } from '../../api/texts.ts'
import { canStandFor } from '../../render/site/translations.ts'
import { readLiveDataset, readSiteTexts } from '../../runs/inputs/read-record.ts'
import { textKey, translationsIn } from '../../site/texts/site-texts.ts'
import { liveSettings } from '../previews/live-settings.ts'
import { defineOperation, type Operation } from './operation.ts'

export const listTexts: Operation = defineOperation({
  method: 'get',
  path: '/texts',
  summary: 'List the texts of the live pages, each with its translation into each language',
  role: 'viewer',
  responses: { 200: TranslationsSchema },
  async handle({ env }) {
    const { translations: dataset = null, languages = [] } = await liveSettings(env)
    const texts = await readSiteTexts(() => env)
    const live = dataset ? await readLiveDataset(() => env, dataset) : undefined
    const translations = await translationsIn(live?.rows() ?? [])
    const items = texts.map((item) => {
      const translation = translations.get(textKey(item)) ?? null
      return { ...item, translation, status: statusOf(item.text, translation) }
    })
    return { status: 200, body: { dataset, revision: live?.revision ?? null, languages, items } }
  },
})

function statusOf(text: string, translation: string | null): Translations['items'][number]['status'] {
  if (translation === null) return 'missing'
  return canStandFor(translation, text) ? 'translated' : 'placeholders_differ'
}

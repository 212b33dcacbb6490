import { RotateCcw, Undo2 } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { Link } from 'wouter'
import type { Translations } from '../../api/texts.ts'
import { refreshAll, useAction, useApi } from '../api/hooks.ts'
import { useMay } from '../api/rights.ts'
import { useBrowserDraft } from '../editor/use-draft.ts'
import { withKey } from '../forms/schema.ts'
import { correctionsIn, keyOf, saveCorrections } from '../translations/corrections.ts'
import { type SiteText, TextPair } from '../translations/text-pair.tsx'
import { Alert, Await, Empty } from '../ui/feedback.tsx'
import { formatNumber, languageName } from '../ui/format.ts'
import { IconButton } from '../ui/icon-button.tsx'
import { Screen, Switcher } from '../ui/layout.tsx'
import { SearchInput } from '../ui/search-input.tsx'

const PAGE_SIZE = 50

export function TranslationsScreen(): ReactNode {
  const texts = useApi<Translations>('/texts', { revalidateOnFocus: false })
  const draft = useBrowserDraft('/texts')
  const corrections = correctionsIn(draft.document)
  const publishing = useAction(draft.document)
  const mayPublish = useMay('publisher')
  const [chosen, setLanguage] = useState<string>()
  const [filter, setFilter] = useState<'All' | 'Missing' | 'Edited'>('All')
  const [query, setQuery] = useState('')
  const [count, setCount] = useState(PAGE_SIZE)
  const dataset = texts.data?.dataset

  function correct(item: SiteText, translation: string): void {
    const was = item.translation ?? ''
    const correction = translation === was ? undefined : { text: item.text, language: item.language, translation, was }
    draft.edit({ document: withKey(draft.document, keyOf(item), correction) }, keyOf(item))
  }

  async function publish(name: string): Promise<void> {
    // After a conflict too, so that the other version shows.
    await saveCorrections(name, corrections).finally(refreshAll)
    draft.edit({ document: {} })
  }

  const search = dataset && <SearchInput of="texts" value={query} onChange={setQuery} />
  const actions = dataset && (
    <>
      {search}
      <IconButton icon={Undo2} label="Undo" onClick={draft.undo} />
      <IconButton
        icon={RotateCcw}
        label="Discard changes"
        onClick={draft.isDirty ? () => draft.edit({ document: {} }) : undefined}
      />
      <button
        type="button"
        className="primary"
        disabled={!draft.isDirty || publishing.busy}
        onClick={() => publishing.run(() => publish(dataset))}
      >
        Publish{corrections.size > 0 && ` ${corrections.size}`}
      </button>
    </>
  )
  return (
    <Screen title="Translations" actions={mayPublish ? actions : search}>
      <Alert error={publishing.error} />
      <Await {...texts}>
        {({ items }) => {
          const byLanguage = Map.groupBy(items, (item) => item.language)
          const language = chosen && byLanguage.has(chosen) ? chosen : items[0]?.language
          if (!dataset || !language)
            return (
              <Empty title="Nothing to translate yet">
                In the <Link href="/settings">settings</Link>, list two languages or more and name a dataset for the
                translations. The texts of your pages then show here.
              </Empty>
            )
          const all = byLanguage.get(language) ?? []
          const isMissing = ({ status }: SiteText): boolean => status !== 'translated'
          const passes = {
            All: () => true,
            Missing: isMissing,
            Edited: (item: SiteText) => corrections.has(keyOf(item)),
          }[filter]
          const found = all.filter(
            (item) =>
              passes(item) && `${item.text} ${item.translation ?? ''}`.toLowerCase().includes(query.toLowerCase()),
          )
          return (
            <>
              <div className="filters">
                <select aria-label="Language" value={language} onChange={({ target }) => setLanguage(target.value)}>
                  {[...byLanguage.keys()].map((tag) => (
                    <option key={tag} value={tag}>
                      {languageName(tag)}
                    </option>
                  ))}
                </select>
                <Switcher label="Show" options={['All', 'Missing', 'Edited']} value={filter} onChange={setFilter} />
                <span className="muted" role="status">
                  {formatNumber(all.length - all.filter(isMissing).length)} of {formatNumber(all.length)} translated
                </span>
              </div>
              {found.length === 0 ? (
                <Empty title={filter === 'Missing' && !query ? 'Nothing is missing' : 'Nothing matches'}>
                  Choose another language or filter to see more.
                </Empty>
              ) : (
                <fieldset disabled={publishing.busy || !mayPublish}>
                  <ul className="card pairs">
                    {found.slice(0, count).map((item) => (
                      <TextPair
                        key={keyOf(item)}
                        item={item}
                        correction={corrections.get(keyOf(item))}
                        onChange={(translation) => correct(item, translation)}
                      />
                    ))}
                  </ul>
                </fieldset>
              )}
              {found.length > count && (
                <button type="button" onClick={() => setCount(count + PAGE_SIZE)}>
                  Show more ({formatNumber(found.length - count)} left)
                </button>
              )}
            </>
          )
        }}
      </Await>
    </Screen>
  )
}

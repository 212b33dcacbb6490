import {
  Box,
  Component,
  Flag,
  FlaskConical,
  Languages,
  type LucideIcon,
  Repeat,
  Sparkles,
  Split,
  SquareDashed,
  SquareMousePointer,
  Workflow,
} from 'lucide-react'
import { type ReactNode, useId, useState } from 'react'
import useSWR from 'swr'
import type { Properties } from '../../core/values/values.ts'
import type { ApiError } from '../api/client.ts'
import { useListing } from '../api/hooks.ts'
import type { EditableType } from '../api/json-schema.ts'
import { useSettings } from '../api/settings.ts'
import { BUILT_IN_BLOCKS, type Presented } from '../catalogue/block-groups.ts'
import { exampleBlock } from '../catalogue/example-block.ts'
import { renderSamples, type Sample } from '../catalogue/render-samples.ts'
import { Thumbnail } from '../catalogue/thumbnail.tsx'
import { blockTitle } from '../forms/schema.ts'
import { Dialog } from '../ui/dialog.tsx'
import { Alert, Empty } from '../ui/feedback.tsx'
import { toWords } from '../ui/format.ts'
import { SearchInput } from '../ui/search-input.tsx'
import type { Catalogue } from './tree.ts'

interface Props {
  catalogue: Catalogue
  /** The document that the block is for. */
  kind: 'pages' | 'partials'
  name: string
  isOverlay: boolean
  onChoose(block: Properties): void
  onClose(): void
}

type Entry = EditableType & Presented & { name: string }

/** The types that have no look of their own. */
const ICONS: ReadonlyMap<string, LucideIcon> = new Map(
  Object.entries({
    experiment: FlaskConical,
    goal: Flag,
    switch: Split,
    each: Repeat,
    partial: Component,
    outlet: SquareDashed,
    region: SquareMousePointer,
    languages: Languages,
    llm: Sparkles,
    flow: Workflow,
  }),
)
const WIDTHS: Record<string, number> = { hero: 620, grid: 800 }
const USUAL_WIDTH = 380
const ORDER = [...BUILT_IN_BLOCKS.keys()]

/** Offers every block type, custom ones included, by a picture of an example, and gives that example. */
export function CatalogueDialog({ catalogue, kind, name, isOverlay, onChoose, onClose }: Props): ReactNode {
  const [query, setQuery] = useState('')
  const settings = useSettings()
  const available = {
    partial: useListing('partials').data?.find(
      (one) => one.name !== settings.layout && (kind === 'pages' || one.name !== name),
    )?.name,
    flow: useListing('flows').data?.[0]?.name,
  }
  const pictured = [...catalogue.values()].filter(({ type, deprecated }) => !deprecated && !ICONS.has(type))
  const samples = useSWR<Map<string, Sample | undefined>, ApiError>(
    ['block samples', settings],
    async () => {
      const rendered = await renderSamples(pictured.map((entry) => [exampleBlock(entry, {})]))
      return new Map(pictured.map(({ type }, index) => [type, rendered[index]]))
    },
    { revalidateOnFocus: false, revalidateIfStale: false, keepPreviousData: true },
  )

  const wanted = query.trim().toLowerCase()
  const belongs = (type: string): boolean =>
    type === 'outlet' ? kind === 'partials' : type !== 'region' || isOverlay || kind === 'partials'
  const lacking = (type: string): string | undefined =>
    (type === 'partial' || type === 'flow') && !available[type] ? `Publish a ${type} first.` : undefined
  const found = [...catalogue.values()]
    .filter(({ type, deprecated }) => !deprecated && belongs(type))
    .map(present)
    .filter((entry) =>
      [entry.type, entry.name, entry.about, entry.description].join(' ').toLowerCase().includes(wanted),
    )
    .sort((a, b) => rank(a) - rank(b))
  const usable = found.filter(({ type }) => !lacking(type))
  const best =
    usable.find((entry) => [entry.type, entry.name.toLowerCase()].includes(wanted)) ??
    usable.find((entry) => [entry.type, entry.name.toLowerCase()].some((word) => word.startsWith(wanted))) ??
    usable[0]
  const choose = (entry: Entry): void => onChoose(exampleBlock(entry, available))

  return (
    <Dialog title="Add a block" onClose={onClose} wide>
      <form
        onSubmit={(event) => {
          event.preventDefault()
          if (best) choose(best)
        }}
      >
        <SearchInput
          of="blocks"
          placeholder="Search, and press Enter for the best match"
          value={query}
          onChange={setQuery}
        />
      </form>
      <div className="gallery-list">
        <Alert error={samples.error} />
        {found.length === 0 && <Empty title="Nothing matches">Try a shorter search.</Empty>}
        {[...Map.groupBy(found, ({ group }) => group)].map(([group, entries]) => (
          <div key={group}>
            <h3>{group}</h3>
            <div className="gallery">
              {entries.map((entry) => (
                <Offer
                  key={entry.type}
                  entry={entry}
                  sample={samples.data?.get(entry.type)}
                  lack={lacking(entry.type)}
                  onClick={() => choose(entry)}
                />
              ))}
            </div>
          </div>
        ))}
      </div>
    </Dialog>
  )
}

function Offer({
  entry,
  sample,
  lack,
  onClick,
}: {
  entry: Entry
  sample?: Sample
  lack?: string
  onClick(): void
}): ReactNode {
  const id = useId()
  const { type, name, about } = entry
  return (
    <div className="tile">
      <Thumbnail html={sample?.html} width={WIDTHS[type] ?? USUAL_WIDTH} icon={ICONS.get(type) ?? (sample && Box)} />
      <button type="button" aria-describedby={id} disabled={lack !== undefined} onClick={onClick}>
        {name}
      </button>
      <p id={id} className="hint">
        {lack ?? about} {sample?.isSound === false && 'It shows once you have filled in its form.'}
      </p>
    </div>
  )
}

function present(entry: EditableType): Entry {
  const { type, category, description } = entry
  return {
    ...entry,
    name: blockTitle(type, entry.schema),
    group: `Your blocks: ${toWords(category)}`,
    about: description,
    ...BUILT_IN_BLOCKS.get(type),
  }
}

/** A site's own blocks come after the everyday ones, and before tests and logic. */
function rank({ type }: Entry): number {
  return ORDER.includes(type) ? ORDER.indexOf(type) : ORDER.indexOf('experiment') - 0.5
}

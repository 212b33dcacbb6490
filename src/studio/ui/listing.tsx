import { Trash2 } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import type { ListedDocument } from '../../api/documents.ts'
import type { Role } from '../../core/team/roles.ts'
import type { Kind } from '../../site/kinds.ts'
import { pathOf, request } from '../api/client.ts'
import { useListing } from '../api/hooks.ts'
import { useMay, useMayPublish } from '../api/rights.ts'
import { DeleteDialog } from './dialog.tsx'
import { Await, Empty } from './feedback.tsx'
import { byline, formatNumber, toWords } from './format.ts'
import { IconButton } from './icon-button.tsx'
import { Screen, Table } from './layout.tsx'
import { SearchInput } from './search-input.tsx'

interface Props {
  kind: Kind
  /** What to say when there are none. */
  about: string
  /** Shown only to those who have the role `actionsFor`, which is that of a publisher by default. */
  actions?: ReactNode
  actionsFor?: Role
  /** The headings of the cells that `cells` gives, the name among them. */
  columns: string[]
  cells(item: ListedDocument): ReactNode
  tools?(item: ListedDocument): ReactNode
  /** When and by whom it was last changed, if that is not its live revision. */
  changed?(item: ListedDocument): string | undefined
  /** Whole rows for documents that are not live, which come first. */
  unpublished?: { name: string; row: ReactNode }[]
  children?: ReactNode
}

const MOST_SHOWN = 200

/** The documents of one kind, with search and deletion. */
export function Listing({
  kind,
  about,
  actions,
  actionsFor = 'publisher',
  columns,
  cells,
  tools,
  changed,
  unpublished = [],
  children,
}: Props): ReactNode {
  const listing = useListing(kind)
  const mayAct = useMay(actionsFor)
  const mayDelete = useMayPublish(kind)
  const [query, setQuery] = useState('')
  const [toDelete, setToDelete] = useState<ListedDocument>()
  const search = <SearchInput of={kind} value={query} onChange={setQuery} />
  return (
    <Screen
      title={toWords(kind)}
      actions={
        <>
          {search}
          {mayAct && actions}
        </>
      }
    >
      <Await {...listing}>
        {(all) => {
          const matches = (text: string): boolean => text.toLowerCase().includes(query.toLowerCase())
          const found = all.filter(({ name, route }) => matches(`${name} ${route ?? ''}`))
          const first = unpublished.filter(({ name }) => matches(name))
          if (found.length + first.length === 0)
            return (
              <Empty title={query ? 'Nothing matches' : `No ${kind} yet`}>
                {query ? 'Try a shorter search.' : about}
              </Empty>
            )
          return (
            <>
              <Table label={kind} columns={[...columns, 'Changed', '']}>
                {first.map(({ row }) => row)}
                {found.slice(0, MOST_SHOWN).map((item) => (
                  <tr key={item.name}>
                    {cells(item)}
                    <td className="muted">{changed?.(item) ?? byline(item)}</td>
                    <td className="tools">
                      {tools?.(item)}
                      {mayDelete && (
                        <IconButton icon={Trash2} label={`Delete ${item.name}`} onClick={() => setToDelete(item)} />
                      )}
                    </td>
                  </tr>
                ))}
              </Table>
              {found.length > MOST_SHOWN && (
                <p className="muted">And {formatNumber(found.length - MOST_SHOWN)} more. Search to find them.</p>
              )}
            </>
          )
        }}
      </Await>
      {toDelete && (
        <DeleteDialog
          name={toDelete.name}
          onClose={() => setToDelete(undefined)}
          onSubmit={() => request('DELETE', pathOf(kind, toDelete.name), { basedOn: toDelete.revision })}
        >
          It leaves the site at once. Its revisions are kept.
        </DeleteDialog>
      )}
      {children}
    </Screen>
  )
}

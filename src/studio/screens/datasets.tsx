import { ChevronLeft, ChevronRight, Download, History as HistoryIcon, Pencil, Plus, Trash2, Upload } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import useSWR from 'swr'
import { Link, useLocation } from 'wouter'
import type { Published } from '../../api/documents.ts'
import type { Properties } from '../../core/values/values.ts'
import { pathOf, request } from '../api/client.ts'
import { download } from '../api/download.ts'
import { useAction } from '../api/hooks.ts'
import { useMay } from '../api/rights.ts'
import { type Rows, readRows } from '../api/rows.ts'
import { Labelled } from '../forms/inputs.tsx'
import { EditingNotice, MOST_EDITABLE_ROWS } from '../rows/editing-notice.tsx'
import { DeleteRowDialog, type OpenedRow, RowDialog } from '../rows/row-dialogs.tsx'
import { FormDialog } from '../ui/dialog.tsx'
import { Alert, Await, Empty } from '../ui/feedback.tsx'
import { formatNumber } from '../ui/format.ts'
import { History } from '../ui/history.tsx'
import { IconButton } from '../ui/icon-button.tsx'
import { RowTable, Screen } from '../ui/layout.tsx'
import { Listing } from '../ui/listing.tsx'
import { NameField } from '../ui/name-field.tsx'

const PAGE_SIZE = 50
const DOWNLOADS = { csv: 'text/csv', jsonl: 'application/x-ndjson' }

export function DatasetsScreen(): ReactNode {
  return (
    <Listing
      kind="datasets"
      about="Upload a CSV or Excel file, and pages and flows can use its rows."
      columns={['Name', 'Rows']}
      actions={<UploadButton />}
      cells={({ name, rows }) => (
        <>
          <td>
            <Link href={pathOf('datasets', name)}>{name}</Link>
          </td>
          <td>{formatNumber(rows ?? 0)}</td>
        </>
      )}
    />
  )
}

export function DatasetScreen({ name }: { name: string }): ReactNode {
  const path = pathOf('datasets', name)
  const [offset, setOffset] = useState(0)
  const [isBlank, setBlank] = useState(false)
  const [showsHistory, setShowsHistory] = useState(false)
  const downloading = useAction()
  const mayPublish = useMay('publisher')
  const [editing, setEditing] = useState<{ opened?: OpenedRow }>()
  const [deleting, setDeleting] = useState<OpenedRow>()
  const load = async (): Promise<Rows & { first: number }> => {
    const read = await readRows(name, `?offset=${offset}&limit=${PAGE_SIZE}`)
    if (offset > 0 && offset >= read.total) setOffset(0)
    return { ...read, first: offset + 1 }
  }
  const page = useSWR([path, offset], load, { keepPreviousData: true })
  const isEditable =
    mayPublish && page.data !== undefined && page.data.total <= MOST_EDITABLE_ROWS && page.data.columns.length > 0
  const rowTools = (row: Properties, number: number): ReactNode => (
    <>
      <IconButton icon={Pencil} label={`Edit row ${number}`} onClick={() => setEditing({ opened: { row, number } })} />
      <IconButton icon={Trash2} label={`Delete row ${number}`} onClick={() => setDeleting({ row, number })} />
    </>
  )
  const actions = (
    <>
      <IconButton icon={HistoryIcon} label="History" onClick={() => setShowsHistory(true)} />
      {Object.entries(DOWNLOADS).map(([extension, accept]) => (
        <button
          key={extension}
          type="button"
          aria-label={`Download as ${extension.toUpperCase()}`}
          disabled={downloading.busy}
          onClick={() => downloading.run(() => download(path, accept, `${name}.${extension}`))}
        >
          <Download size={15} aria-hidden /> {extension.toUpperCase()}
        </button>
      ))}
      {isEditable && (
        <button type="button" onClick={() => setEditing({})}>
          <Plus size={15} aria-hidden /> Add row
        </button>
      )}
      {mayPublish && page.data && <UploadButton replaces={{ name, revision: page.data.revision }} />}
    </>
  )
  return (
    <Screen title={name} within="datasets" actions={actions}>
      <Alert error={downloading.error ?? (page.data && page.error)} />
      <Await {...page}>
        {({ columns, rows, first, total, revision }) => (
          <>
            {mayPublish && <EditingNotice dataset={name} total={total} />}
            <div className="pager">
              <span className="muted grow" role="status">
                Rows {formatNumber(Math.min(first, total))} to {formatNumber(first - 1 + rows.length)} of{' '}
                {formatNumber(total)}, revision {revision}
              </span>
              <IconButton
                icon={ChevronLeft}
                label="Previous page"
                onClick={offset > 0 ? () => setOffset(offset - PAGE_SIZE) : undefined}
              />
              <input
                type="number"
                aria-label="Page"
                min={1}
                max={Math.ceil(total / PAGE_SIZE)}
                value={isBlank ? '' : offset / PAGE_SIZE + 1}
                onChange={({ target: { value } }) => {
                  setBlank(value === '')
                  if (value) setOffset(Math.max(Math.floor(Number(value)) - 1, 0) * PAGE_SIZE)
                }}
                onBlur={() => setBlank(false)}
              />
              <IconButton
                icon={ChevronRight}
                label="Next page"
                onClick={offset + PAGE_SIZE < total ? () => setOffset(offset + PAGE_SIZE) : undefined}
              />
            </div>
            {total === 0 ? (
              <Empty title="No rows">
                {isEditable ? 'Add a row, or upload a file.' : 'An uploaded file can fill it.'}
              </Empty>
            ) : (
              <RowTable columns={columns} rows={rows} first={first} tools={isEditable ? rowTools : undefined} />
            )}
          </>
        )}
      </Await>
      {editing && page.data && (
        <RowDialog dataset={name} shown={page.data} opened={editing.opened} onClose={() => setEditing(undefined)} />
      )}
      {deleting && <DeleteRowDialog dataset={name} opened={deleting} onClose={() => setDeleting(undefined)} />}
      {showsHistory && <History kind="datasets" name={name} onClose={() => setShowsHistory(false)} />}
    </Screen>
  )
}

function UploadButton({ replaces }: { replaces?: { name: string; revision: number } }): ReactNode {
  const [upload, setUpload] = useState<{ name: string; file?: File }>()
  const [warnings, setWarnings] = useState<{ path: string; messages: string[] }>()
  const [, navigate] = useLocation()
  async function send({ name, file }: { name: string; file?: File }): Promise<void> {
    const path = pathOf('datasets', name)
    // Systems disagree on the types of these files, so the extension decides.
    const headers = { 'content-type': `text/${file?.name.split('.').at(-1)?.replace(/\W/g, '')}` }
    const answer: Published = await (
      await request('PUT', path, { body: file, headers, basedOn: replaces?.revision ?? 0 })
    ).json()
    if (answer.warnings.length > 0) setWarnings({ path, messages: answer.warnings.map(({ message }) => message) })
    else navigate(path)
  }
  return (
    <>
      <button type="button" className="primary" onClick={() => setUpload({ name: replaces?.name ?? '' })}>
        <Upload size={15} aria-hidden /> Upload
      </button>
      {upload && (
        <FormDialog
          title={replaces ? `Replace the rows of ${replaces.name}` : 'Upload a dataset'}
          submit="Upload"
          onSubmit={() => send(upload)}
          onClose={() => setUpload(undefined)}
        >
          <Labelled label="File" hint="Excel (.xlsx), CSV, TSV, JSON or JSON Lines, up to 100,000 rows.">
            {(control) => (
              <input
                {...control}
                type="file"
                required
                accept=".xlsx,.csv,.tsv,.json,.jsonl,.ndjson,.txt"
                onChange={({ target: { files } }) =>
                  setUpload({
                    file: files?.[0],
                    name: upload.name || (files?.[0]?.name.replace(/\.\w+$/, '').replace(/\s+/g, '-') ?? ''),
                  })
                }
              />
            )}
          </Labelled>
          {!replaces && <NameField value={upload.name} onChange={(name) => setUpload({ ...upload, name })} />}
        </FormDialog>
      )}
      {warnings && (
        <FormDialog
          title="Uploaded, with notes"
          submit="See the rows"
          onSubmit={async () => navigate(warnings.path)}
          onClose={() => setWarnings(undefined)}
        >
          <p className="alert warn">{warnings.messages.join('\n')}</p>
        </FormDialog>
      )}
    </>
  )
}

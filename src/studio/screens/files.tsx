import { Trash2 } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { useMay } from '../api/rights.ts'
import { FileGrid } from '../files/file-grid.tsx'
import { addressOf, deleteFile, type SiteFile } from '../files/files.ts'
import { UploadButton } from '../files/upload-button.tsx'
import { DeleteDialog } from '../ui/dialog.tsx'
import { IconButton } from '../ui/icon-button.tsx'
import { Screen } from '../ui/layout.tsx'
import { SearchInput } from '../ui/search-input.tsx'

export function FilesScreen(): ReactNode {
  const [query, setQuery] = useState('')
  const [toDelete, setToDelete] = useState<SiteFile>()
  const [mayEdit, mayPublish] = [useMay('editor'), useMay('publisher')]
  const actions = (
    <>
      <SearchInput of="files" value={query} onChange={setQuery} />
      <UploadButton />
    </>
  )
  return (
    <Screen title="Files" actions={actions}>
      <FileGrid query={query}>
        {(file, face) => (
          <>
            {file.isLive ? (
              <a className="file" href={addressOf(file.name)} target="_blank" rel="noopener">
                {face}
              </a>
            ) : (
              <div className="file">{face}</div>
            )}
            {(file.isLive ? mayPublish : mayEdit) && (
              <IconButton
                icon={Trash2}
                label={`Delete ${file.isLive ? '' : 'the upload '}${file.name}`}
                onClick={() => setToDelete(file)}
              />
            )}
          </>
        )}
      </FileGrid>
      {toDelete && (
        <DeleteDialog name={toDelete.name} onClose={() => setToDelete(undefined)} onSubmit={() => deleteFile(toDelete)}>
          {toDelete.isLive
            ? 'It leaves the site, and any page that shows it or links to it will miss it.'
            : 'It was never live. Any draft that uses it will miss it.'}
        </DeleteDialog>
      )}
    </Screen>
  )
}

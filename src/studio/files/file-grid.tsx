import { File as FileIcon, Film } from 'lucide-react'
import type { ReactNode } from 'react'
import { Await, Empty } from '../ui/feedback.tsx'
import { formatBytes, formatNumber } from '../ui/format.ts'
import { FileImage } from './file-image.tsx'
import { type SiteFile, useFiles } from './files.ts'

interface Props {
  query: string
  /** Shows only such files, as `image` does. */
  media?: string
  /** A file's card, around its picture and its name. */
  children(file: SiteFile, face: ReactNode): ReactNode
}

const MOST_SHOWN = 120

export function FileGrid({ query, media, children }: Props): ReactNode {
  return (
    <Await {...useFiles()}>
      {(all) => {
        const found = all.filter(
          ({ name, type }) =>
            (!media || type.startsWith(`${media}/`)) && name.toLowerCase().includes(query.toLowerCase()),
        )
        if (found.length === 0)
          return (
            <Empty title={query ? 'Nothing matches' : `No ${media ?? 'file'}s yet`}>
              {query ? 'Try a shorter search.' : 'Upload one, and the site serves it at its path.'}
            </Empty>
          )
        return (
          <>
            <ul className="files">
              {found.slice(0, MOST_SHOWN).map((file) => (
                <li key={`${file.isLive} ${file.name}`}>{children(file, <Face file={file} />)}</li>
              ))}
            </ul>
            {found.length > MOST_SHOWN && (
              <p className="muted">And {formatNumber(found.length - MOST_SHOWN)} more. Search to find them.</p>
            )}
          </>
        )
      }}
    </Await>
  )
}

function Face({ file }: { file: SiteFile }): ReactNode {
  const Icon = file.type.startsWith('video/') ? Film : FileIcon
  return (
    <>
      <span className="thumbnail">
        {file.type.startsWith('image/') ? <FileImage file={file} /> : <Icon size={32} aria-hidden />}
      </span>
      <strong>{file.name}</strong>
      <span className="hint">{file.isLive ? formatBytes(file.bytes ?? 0) : 'Not live yet'}</span>
    </>
  )
}

import { FolderOpen } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import { createPortal } from 'react-dom'
import type { ControlProps } from '../forms/inputs.tsx'
import { Dialog } from '../ui/dialog.tsx'
import { SearchInput } from '../ui/search-input.tsx'
import { FileGrid } from './file-grid.tsx'
import { FileImage } from './file-image.tsx'
import { addressOf, useFiles } from './files.ts'
import { UploadButton } from './upload-button.tsx'

interface Props extends ControlProps {
  label: string
  /** `image` or `video`. */
  media: string
  value: string
  onChange(address: string): void
}

/** The address of an image or a video: typed, picked from the site's files, or uploaded. */
export function MediaInput({ label, media, value, onChange, ...control }: Props): ReactNode {
  const [isPicking, setPicking] = useState(false)
  const [query, setQuery] = useState('')
  const choose = (name: string): void => {
    onChange(addressOf(name))
    setPicking(false)
  }
  const picker = (
    <Dialog title={`Choose a file for ${label.toLowerCase()}`} onClose={() => setPicking(false)} wide>
      <div className="row">
        <SearchInput of="files" value={query} onChange={setQuery} />
        <UploadButton media={media} onUploaded={choose} />
      </div>
      <FileGrid query={query} media={media}>
        {({ name }, face) => (
          <button type="button" className="file" aria-pressed={addressOf(name) === value} onClick={() => choose(name)}>
            {face}
          </button>
        )}
      </FileGrid>
    </Dialog>
  )
  return (
    <div className="row">
      {media === 'image' && <Chosen address={value} />}
      <input {...control} value={value} onChange={({ target }) => onChange(target.value)} />
      <button type="button" aria-label={`Choose a file for ${label.toLowerCase()}`} onClick={() => setPicking(true)}>
        <FolderOpen size={15} aria-hidden /> Choose
      </button>
      {/* Outside any form that this field is in, which Enter would otherwise send. */}
      {isPicking && createPortal(picker, document.getElementById('studio') ?? document.body)}
    </div>
  )
}

function Chosen({ address }: { address: string }): ReactNode {
  const files = useFiles().data
  const file = files?.find(({ name }) => addressOf(name) === address)
  if (file) return <FileImage file={file} className="chosen" />
  // It may be a file of the origin.
  return files && /^\/[^/{][^{]*\.\w{3,4}$/.test(address) && <img className="chosen" src={address} alt="" />
}

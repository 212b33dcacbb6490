import { Upload } from 'lucide-react'
import { type ReactNode, useRef, useState } from 'react'
import { ApiError, isConflict } from '../api/client.ts'
import { useMay } from '../api/rights.ts'
import { Labelled } from '../forms/inputs.tsx'
import { FormDialog } from '../ui/dialog.tsx'
import { formatBytes } from '../ui/format.ts'
import { addressOf, putFile, useFiles } from './files.ts'

interface Props {
  /** Such as `image`. Without it, any file. */
  media?: string
  onUploaded?(name: string): void
}

/** Asks for a file, and then for its path in the site. It replaces a file only after saying so. */
export function UploadButton({ media, onUploaded }: Props): ReactNode {
  const chooser = useRef<HTMLInputElement>(null)
  const [upload, setUpload] = useState<{ file: File; path: string }>()
  const files = useFiles()
  const mayUpload = useMay('editor')
  const isLive = useMay('publisher')
  const name = upload?.path.trim().replace(/^\/+/, '') ?? ''
  const namesakes = files.data?.filter((file) => file.name === name) ?? []
  const existing = namesakes.length > 0

  async function send(file: File): Promise<void> {
    const revision = namesakes.find((other) => other.isLive === isLive)?.revision ?? 0
    await putFile({ name, isLive, revision }, file).catch(async (error: unknown) => {
      if (!isConflict(error)) throw error
      await files.mutate()
      throw new ApiError(412, 'Someone else has just changed the file at this path, and nothing was overwritten')
    })
    onUploaded?.(name)
  }

  if (!mayUpload) return null
  return (
    <>
      <button type="button" className="primary" onClick={() => chooser.current?.click()}>
        <Upload size={15} aria-hidden /> Upload
      </button>
      <input
        ref={chooser}
        type="file"
        hidden
        accept={media && `${media}/*`}
        onChange={({ target }) => {
          const file = target.files?.[0]
          if (file) setUpload({ file, path: file.name.replace(/\s+/g, '-') })
          // Or choosing the same file again would be no change.
          target.value = ''
        }}
      />
      {upload && (
        <FormDialog
          title={`Upload ${upload.file.name}`}
          submit={existing ? 'Replace' : 'Upload'}
          dangerous={existing}
          onSubmit={() => send(upload.file)}
          onClose={() => setUpload(undefined)}
        >
          <Labelled
            label="Path"
            hint={`${formatBytes(upload.file.size)}. ${isLive ? `Anyone can open it at ${addressOf(name)} at once.` : 'It shows in previews, and goes live when a draft that uses it is published.'}`}
          >
            {(control) => (
              <input
                {...control}
                required
                value={upload.path}
                onChange={({ target }) => setUpload({ ...upload, path: target.value })}
              />
            )}
          </Labelled>
          {existing && <p className="alert warn">There is a file at this path. Replace it, or change the path.</p>}
        </FormDialog>
      )}
    </>
  )
}

import { fileType } from '../../core/files/file-type.ts'
import { request } from '../api/client.ts'
import { useDrafts } from '../api/drafts.ts'
import { type Loaded, useListing } from '../api/hooks.ts'

/** A live file, or an upload, which goes live with the first draft that uses it. */
export interface SiteFile {
  name: string
  isLive: boolean
  /** Of an upload, its version. */
  revision: number
  type: string
  bytes?: number
}

/** The uploads, and then the live files. An upload that would replace a file has the same name. */
export function useFiles(): Omit<Loaded<SiteFile[]>, 'mutate'> & { mutate(): Promise<undefined> } {
  const [live, drafts] = [useListing('files'), useDrafts()]
  const uploads = drafts.data?.items
    .filter(({ kind }) => kind === 'files')
    .map(({ name, version }) => ({ name, isLive: false, revision: version, type: fileType(name) }))
  const files = live.data?.map(({ name, revision, type, bytes }) => ({
    name,
    isLive: true,
    revision,
    type: type ?? '',
    bytes: bytes ?? 0,
  }))
  return {
    data: uploads && files && [...uploads, ...files],
    error: live.error ?? drafts.error,
    mutate: () => Promise.all([live.mutate(), drafts.mutate()]).then(() => undefined),
  }
}

/** The path at which the site serves a file. */
export function addressOf(name: string): string {
  return `/${name.split('/').map(encodeURIComponent).join('/')}`
}

export function apiPathOf({ name, isLive }: Pick<SiteFile, 'name' | 'isLive'>): string {
  return `/${isLive ? 'files' : 'uploads'}${addressOf(name)}`
}

/** @param target Its `revision` is the one to replace; 0 for a new file. */
export function putFile(target: Pick<SiteFile, 'name' | 'isLive' | 'revision'>, file: File): Promise<Response> {
  const headers = { 'content-type': file.type || 'application/octet-stream' }
  return request('PUT', apiPathOf(target), { body: file, headers, basedOn: target.revision })
}

export function deleteFile(file: SiteFile): Promise<Response> {
  return request('DELETE', apiPathOf(file), { basedOn: file.revision })
}

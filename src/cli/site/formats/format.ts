import type { Fault } from '../../../core/faults/errors.ts'
import type { Table } from '../../../data/files/table.ts'

/** What a file holds. */
export interface FileContent {
  /** Absent if it could not be read. */
  document: unknown
  /** A dataset's rows, which it has instead of a document. */
  table?: Table
  warnings?: Fault[]
}

/** A document that was found in a folder, and has not been read yet. */
export interface Found {
  name: string
  /** The file that its faults are reported in. */
  file: string
  read(): Promise<FileContent>
}

/** Makes a request's body when it is about to be sent, so that only one is in memory at a time. */
export type MakeBody = () => string | Promise<Uint8Array<ArrayBuffer>>

/** How one type of content lies in a site folder, and how it travels to and from the Worker. */
export interface FolderFormat {
  /** The media type of what is sent and fetched. */
  mediaType: string
  /** The entries of a kind's folder, where those are not just the names in it. */
  list?(folder: string): Promise<string[]>
  /** Looks at one entry of a kind's folder. `ignored` earns a warning; `shared` is a file that documents may name. */
  find(folder: string, entry: string): Promise<Found | 'ignored' | 'shared'>
  /** The request's body, and the hash that the Worker will have for it. */
  encode(content: FileContent & { file: string }): Promise<{ digest: string; body: MakeBody }>
  /** The hash that version 0.1.0 had for a file, where it read such files another way. */
  formerDigest?(file: string): Promise<string | undefined>
  /** Writes what the Worker sent, in the format of the `existing` file if there is one. */
  write(folder: string, name: string, response: Response, existing: string | undefined): Promise<void>
}

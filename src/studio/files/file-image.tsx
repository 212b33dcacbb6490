import { type ReactNode, useEffect, useState } from 'react'
import { request } from '../api/client.ts'
import { addressOf, apiPathOf, type SiteFile } from './files.ts'

/** The picture of an image. An upload has no public address, so it is fetched through the admin API. */
export function FileImage({ file, className }: { file: SiteFile; className?: string }): ReactNode {
  const [fetched, setFetched] = useState<string>()
  // The revision keeps a replaced picture out of the browser's cache.
  const address = `${file.isLive ? addressOf(file.name) : apiPathOf(file)}?revision=${file.revision}`
  useEffect(() => {
    if (file.isLive) return
    // A data URL, because an SVG at a blob URL would belong to the studio's origin.
    const reader = new FileReader()
    reader.onload = () => setFetched(String(reader.result))
    request('GET', address)
      .then(async (response) => reader.readAsDataURL(await response.blob()))
      .catch(() => setFetched(undefined))
    return () => {
      reader.onload = null
    }
  }, [address, file.isLive])
  const source = file.isLive ? address : fetched
  return source && <img className={className} src={source} alt="" loading="lazy" />
}

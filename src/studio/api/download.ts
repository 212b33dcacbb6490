import { request } from './client.ts'

/** Saves an answer of the API as a file. A plain link could not send the token. */
export async function download(path: string, accept: string, fileName: string): Promise<void> {
  const href = URL.createObjectURL(await (await request('GET', path, { headers: { accept } })).blob())
  Object.assign(document.createElement('a'), { href, download: fileName }).click()
  URL.revokeObjectURL(href)
}

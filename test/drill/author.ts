import { admin } from '../support/workerd.ts'
import { DOCUMENTS, marksIn, view } from './marked-site.ts'

const pick = (list) => list[Math.floor(Math.random() * list.length)]

/** Publishes and rolls back, and remembers every write that was accepted. */
export function createAuthor(url, state) {
  const author = { accepted: [], added: [], refused: [], unseen: [], tried: 0, readBack: 0 }
  let marks = 0
  const send = (...request) => {
    author.tried++
    return admin(url, ...request).catch((error) => {
      if (!state.faults.objects) author.refused.push(`${state.phase}: ${error.message}`)
    })
  }
  const shownAt = async (origin, kind) => marksIn((await view(origin, DOCUMENTS[kind].shownAt)).body, kind)[0]
  const stored = async (kind, query = '') =>
    marksIn(JSON.stringify(await admin(url, 'GET', DOCUMENTS[kind].path + query).catch(String)), kind)[0]

  author.write = async (kind) => {
    const { path, make } = DOCUMENTS[kind]
    const old = Math.random() < 0.3 && pick(author.accepted.filter((write) => write.kind === kind))
    const mark = old ? old.mark : String(++marks)
    const answer = await (old
      ? send('POST', `${path}/rollback`, { revision: old.revision })
      : send('PUT', path, make(mark)))
    if (!answer) return
    author.accepted.push({ kind, mark, revision: answer.revision })
    // Until each document has been written once, the pages that show them are not whole.
    if (author.accepted.length <= Object.keys(DOCUMENTS).length) return
    const shown = await shownAt(url, kind)
    // It is the objects that an isolate asks for its own writes.
    if (state.faults.objects) return
    author.readBack++
    if (shown !== mark) author.unseen.push(`${state.phase}: ${kind} ${shown} after ${mark}`)
  }
  /** A page that is written once, so that no later write can cover for its loss. */
  author.addPage = async () => {
    const name = `once${++marks}`
    const page = { route: `/${name}/:id`, blocks: { type: 'text', properties: { content: name } } }
    if (await send('PUT', `/pages/${name}`, page)) author.added.push(name)
  }
  author.lostRevisions = async () => {
    const lost = []
    for (const { kind, mark, revision } of author.accepted)
      if ((await stored(kind, `?revision=${revision}`)) !== mark) lost.push(`${kind} at revision ${revision}`)
    return lost
  }
  author.notServedAt = async (origin) => {
    const behind = []
    for (const name of author.added)
      if (!(await view(origin, `/${name}`)).body.includes(`<p>${name}</p>`)) behind.push(name)
    for (const kind of Object.keys(DOCUMENTS))
      if ((await shownAt(origin, kind)) !== (await stored(kind))) behind.push(kind)
    return behind
  }
  return author
}

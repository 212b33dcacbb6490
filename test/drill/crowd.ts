import { EXPECTED, marksIn, view } from './marked-site.ts'

/** Views pages, and keeps what was wrong with them. */
export function createCrowd(state) {
  const crowd = { byPhase: new Map(), mixed: [], foreign: [], served: 0, lackedRows: 0 }
  let visitors = 0
  crowd.visit = async (url, page) => {
    // Few prompts, so that visitors meet in the cache of texts.
    const who = `v${page === '/ask' ? visitors++ % 7 : visitors++}`
    const { phase } = state
    const { status, body } = await view(url, page, who, visitors % 3 ? 'text/html' : 'application/json').catch(
      (error) => ({ status: 0, body: String(error.cause ?? error) }),
    )
    const tally = crowd.byPhase.get(phase) ?? { views: 0, unserved: [] }
    crowd.byPhase.set(phase, tally)
    tally.views++
    // Rows are read when first needed, so a revision that has only just come may have some that are nowhere in reach.
    if (status === 503 && page === '/stock' && state.phase === 'everything down') return crowd.lackedRows++
    if (status !== 200) return tally.unserved.push(`${page}: ${status} ${body}`)
    crowd.served++
    for (const [kind, least] of Object.entries(EXPECTED[page])) {
      const marks = marksIn(body, kind)
      const seen = `${phase}, ${page}: ${kind} ${marks}`
      if (kind === 'who' && marks.some((mark) => mark !== who)) crowd.foreign.push(`${seen} for ${who}`)
      else if (marks.length < least || new Set(marks).size > 1) crowd.mixed.push(seen)
    }
  }
  return crowd
}

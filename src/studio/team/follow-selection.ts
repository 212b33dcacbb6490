import { pairItems } from '../../core/values/pair-items.ts'
import { own, type Properties } from '../../core/values/values.ts'
import type { Edited } from '../editor/edits.ts'

/** Another version of a document, with the same block selected, wherever it is in its list by now. */
export function followSelection({ document: old, selected }: Edited, document: Properties): Edited {
  const path: (string | number)[] = []
  let [before, after]: unknown[] = [old, document]
  for (const key of selected?.split('.') ?? []) {
    const next = Array.isArray(before) && Array.isArray(after) ? pairItems(before, after).indexOf(Number(key)) : key
    before = own(before, key)
    after = own(after, next)
    path.push(next)
  }
  return { document, selected: selected && after !== undefined ? path.join('.') : undefined }
}

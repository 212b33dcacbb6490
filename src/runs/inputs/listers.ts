import type { InputPrefix } from '../requests/listed-inputs.ts'
import { experimentLister } from './experiment-lister.ts'
import type { Lister } from './lister.ts'
import { textsLister } from './texts-lister.ts'

export const LISTERS: Record<InputPrefix, Lister> = { site: textsLister, experiment: experimentLister }

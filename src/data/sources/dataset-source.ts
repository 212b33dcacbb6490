import * as v from 'valibot'
import { field } from '../../core/blocks/field.ts'
import { nameFault } from '../../core/text/name-fault.ts'
import { textAt } from '../../core/values/values.ts'
import type { DataSourceDefinition } from './data-source.ts'

/** The rows of one of the site's datasets. One that does not exist has none. */
export const datasetSource: DataSourceDefinition = {
  key: 'dataset',
  entries: {
    dataset: field.titled(
      'Dataset',
      v.pipe(
        v.string(),
        v.check((name) => !nameFault(name), 'Expected the name of a dataset'),
      ),
      { control: 'dataset' },
    ),
  },
  create(fields) {
    const dataset = textAt(fields, 'dataset')
    return {
      vars: [],
      // Rows change at a publish, as the page itself does.
      maxAge: Number.POSITIVE_INFINITY,
      dataset,
      open: (host) => (dataset ? host.dataset(dataset) : undefined),
    }
  },
}

// The helpers that the built-in row blocks share with the flow runner.
export { asNumber, canonical, compare, compareAny, contains, equal } from '../src/core/python/compare.ts'
export { textForm, trim } from '../src/core/python/text.ts'
export { isRecord, own } from '../src/core/values.ts'
export { parameter } from '../src/flow/block/config.ts'
export { appendOutputs, type BaseConfig, columnsIn, sameColumns } from '../src/flow/block/definition.ts'
export { makeRow, withCells } from '../src/flow/data/table.ts'

import type * as v from 'valibot'
import type { MaybePromise } from '../../core/async/maybe-async.ts'
import { DESCRIBED_KEYS, type Described } from '../../core/blocks/definition.ts'
import { ValidationError } from '../../core/faults/errors.ts'
import { unreadKeys } from '../../core/faults/unread-keys.ts'
import { createLogger } from '../../core/logging/log.ts'
import { register } from '../../core/registry/registry.ts'
import type { Properties } from '../../core/values/values.ts'
import type { Row, Table } from '../../data/files/table.ts'
import type { RowContext } from './context.ts'

/** A list of columns, or a mapping whose keys are the columns. */
export type ColumnSpec = string[] | Properties

/** What every row block is configured with. Keys that nothing knows are kept. */
export interface BaseConfig extends Properties {
  block_name: string
  input_cols: ColumnSpec
  output_cols: ColumnSpec
  /** From the flow, when it limits its concurrency. */
  _flow_max_concurrency?: number
}

export interface RowHooks<TConfig = BaseConfig, TState = unknown> {
  /** Runs once at construction. What it returns is `context.state`. Paths are relative to the flow file. */
  setup?(config: TConfig, readFile: (path: string) => Promise<string>): MaybePromise<TState>
  /** Refuses rows by throwing, before `generate` is called. */
  validate?(rows: Row[], config: TConfig, context: RowContext<TState>): MaybePromise<void>
  /** May return any rows. It must not change those that it is given. */
  generate(rows: Row[], config: TConfig, context: RowContext<TState>): MaybePromise<Row[] | Table>
  /** The columns that it reads and adds, where those are not `input_cols` and `output_cols` as written. */
  columns?(config: TConfig): { inputs?: string[]; outputs?: string[] }
  /**
   * The output columns for these input columns; `undefined` if they depend on the data. It may throw to refuse them.
   * With this, a flow can find a missing column before it pays for any call.
   */
  trace?(columns: string[], config: TConfig, context: { outputs: string[]; state: TState }): string[] | undefined
  /** Whether each row's result depends on that row alone, so that rows can be run apart and in any order. */
  rowwise?: boolean | ((config: TConfig) => boolean)
  /** What it calls: `llm` blocks take the flow's model configuration, and `agent` blocks its agent configuration. */
  calls?: 'llm' | 'agent' | 'mcp'
}

/** A row block type, as the registry holds it. */
export interface RowDefinition extends Described, Omit<RowHooks, 'rowwise'> {
  kind: 'row'
  input?: v.GenericSchema<unknown, Properties>
  isRowwise(config: BaseConfig): boolean
}

/** What a session needs to know of a `RowBlock`. */
export interface ConfiguredBlock {
  readonly name: string
  readonly type: string
  readonly config: BaseConfig
  readonly inputs: string[]
  readonly outputs: string[]
  readonly calls: unknown
  readonly fileTexts: readonly string[]
}

const KEYS = `${DESCRIBED_KEYS} config rowwise setup validate generate columns trace calls`

type Options<TConfig, TState> = Described & { config?: v.GenericSchema<unknown, TConfig> } & RowHooks<
    NoInfer<TConfig & BaseConfig>,
    TState
  >

/**
 * Defines a row block type and registers it. `config` is a valibot schema for its parameters.
 * @example
 * defineRowBlock({
 *   type: 'UpperCaseBlock',
 *   rowwise: true,
 *   generate: (rows) => rows.map((row) => ({ ...row, loud: String(row.text).toUpperCase() })),
 * })
 */
export function defineRowBlock<TConfig extends Properties = Properties, TState = undefined>(
  options: Options<TConfig, TState>,
): RowDefinition
export function defineRowBlock({ config, rowwise = false, ...options }: Options<Properties, unknown>): RowDefinition {
  if (!options.type || typeof options.generate !== 'function')
    throw new ValidationError('A row block needs a type and a generate function')
  for (const message of unreadKeys(options, KEYS, options.type)) createLogger('registry').warn(message)
  const definition: RowDefinition = {
    ...options,
    kind: 'row',
    input: config,
    isRowwise: typeof rowwise === 'function' ? rowwise : () => rowwise,
  }
  register(definition, options.replace)
  return definition
}

export function isRowDefinition(value: unknown): value is RowDefinition {
  return typeof value === 'object' && value !== null && 'isRowwise' in value
}

export function columnsIn(spec: ColumnSpec): string[] {
  return Array.isArray(spec) ? spec : Object.keys(spec)
}

/** The `trace` of a block that adds its outputs at the right. */
export function appendOutputs(columns: string[], _config: unknown, { outputs }: { outputs: string[] }): string[] {
  return [...new Set([...columns, ...outputs])]
}

/** The `trace` of a block that changes no column. */
export function sameColumns(columns: string[]): string[] {
  return columns
}

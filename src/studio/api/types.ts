// What the admin API sends, as far as the studio reads it.

export type Kind = 'pages' | 'partials' | 'flows' | 'datasets' | 'schedules'

export interface Issue {
  path: string
  message: string
}

export interface Revision {
  revision: number
  origin: string
  created_at: string
}

export interface Listed extends Revision {
  name: string
  route: string | null
  rows: number | null
}

export interface Schema {
  type?: string | string[]
  description?: string
  default?: unknown
  enum?: unknown[]
  anyOf?: Schema[]
  items?: Schema
  properties?: Record<string, Schema>
  additionalProperties?: Schema | boolean
  required?: string[]
  minimum?: number
  minItems?: number
  'x-field'?: string
}

export interface BlockType {
  type: string
  kind: 'block' | 'row'
  category: string
  description: string
  deprecated: boolean
  schema: Schema
}

export interface Variable {
  name: string
  origin: string
  sources: string[]
  type?: string
  oneOf?: unknown[]
  default?: unknown
}

export interface Verdict {
  path: string
  type: string
  shown: boolean
  reason: string
}

export interface Explained {
  html?: string
  /** Why this visitor would get no page. */
  refusal?: string
  warnings: Issue[]
  explain: {
    variables: Variable[]
    experiments: { key: string; variants: string[] }[]
    blocks: Verdict[]
    undeclared: string[]
    cache: { control: string; vary: string }
  }
}

export interface Tokens {
  input_tokens: number
  output_tokens: number
}

export interface Run {
  id: string
  status: 'queued' | 'running' | 'succeeded' | 'failed' | 'cancelled'
  flow: string
  input: string
  output: string
  model?: string
  dry_run?: boolean
  token_cap?: number
  schedule: string | null
  output_revision: number | null
  created_at: string
  error: string | null
  progress: { stage: number; stages: number; rows_done: number; rows_total: number; share: number }
  metrics: {
    block_name: string
    block_class: string
    status: string
    input_rows: number
    output_rows: number
    execution_time: number
    usage: Tokens
  }[]
  usage: Tokens & { total_tokens: number }
  warnings: string[]
  failed_rows: number
  result?: { final_dataset: { rows: number; columns: string[]; sample_data: Record<string, Record<number, unknown>> } }
}

export interface FlowTrace {
  metadata: { name: string; description: string }
  parameters: Record<string, { default: unknown; description?: string }>
  columns: string[]
  blocks: {
    block_name: string
    block_class: string
    calls: string | null
    inputs: string[]
    columns: string[]
    open: boolean
    fault: string | null
  }[]
}

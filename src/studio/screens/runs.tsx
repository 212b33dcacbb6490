import { type ReactNode, useState } from 'react'
import { Link } from 'wouter'
import type { Paged } from '../../api/common.ts'
import type { FlowTrace } from '../../api/flow-trace.ts'
import type { FailedRow, ListedRun, Run } from '../../api/runs.ts'
import { SITE_TEXTS } from '../../core/text/built-in-names.ts'
import { type ApiError, call, pathOf } from '../api/client.ts'
import { useAction, useApi } from '../api/hooks.ts'
import { useMay } from '../api/rights.ts'
import { Labelled, ParsedInput } from '../forms/inputs.tsx'
import { FormDialog } from '../ui/dialog.tsx'
import { Alert, Await, Empty, Status } from '../ui/feedback.tsx'
import { formatNumber, relativeTime } from '../ui/format.ts'
import { Fact, RowTable, Screen, Table } from '../ui/layout.tsx'

const isActive = (run: Run | undefined): boolean => run?.status === 'queued' || run?.status === 'running'
// SWR stops polling at a failure, so only a retry takes it up again.
const RETRYING = {
  shouldRetryOnError: ({ status }: ApiError) => status === 0 || status >= 500,
  errorRetryInterval: 500,
}

export function RunsScreen(): ReactNode {
  const [limit, setLimit] = useState(50)
  const runs = useApi<Paged<ListedRun>>(`/runs?limit=${limit}`, {
    ...RETRYING,
    refreshInterval: 3000,
    keepPreviousData: true,
  })
  return (
    <Screen title="Runs">
      <Await {...runs}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title="No runs yet">Start one from a flow, or let a schedule do it.</Empty>
          ) : (
            <Table label="Runs" columns={['Flow', 'Status', 'Output', 'Tokens', 'Started']}>
              {items.map((run) => (
                <tr key={run.id}>
                  <td>
                    <Link href={`/runs/${run.id}`}>{run.flow}</Link>
                  </td>
                  <td>
                    <Status status={run.status} /> {isActive(run) && `${Math.floor(run.progress.share * 100)}%`}
                  </td>
                  <td>{run.dry_run ? <span className="muted">dry run</span> : run.output}</td>
                  <td>{formatNumber(run.usage.total_tokens)}</td>
                  <td className="muted">
                    {relativeTime(run.created_at)}
                    {run.schedule && ', by schedule'}
                  </td>
                </tr>
              ))}
            </Table>
          )
        }
      </Await>
      {runs.data?.cursor && limit < 1000 && (
        <button type="button" onClick={() => setLimit(limit + 50)}>
          Show more
        </button>
      )}
    </Screen>
  )
}

export function RunScreen({ id }: { id: string }): ReactNode {
  const path = `/runs/${encodeURIComponent(id)}`
  // SWR gives up on a function that has once returned 0, as before the first answer, so each render makes a new one.
  const loaded = useApi<Run>(path, { ...RETRYING, refreshInterval: (latest) => (isActive(latest) ? 700 : 0) })
  const cancelling = useAction()
  const mayRun = useMay('publisher')
  const [resuming, setResuming] = useState<{ token_cap?: unknown }>()
  const { data: run } = loaded
  const actions = isActive(run) ? (
    <button
      type="button"
      className="danger"
      disabled={cancelling.busy}
      onClick={() => cancelling.run(() => call('POST', `${path}/cancel`))}
    >
      Cancel run
    </button>
  ) : (
    run &&
    run.status !== 'succeeded' && (
      <button type="button" className="primary" onClick={() => setResuming({ token_cap: run.token_cap })}>
        Resume
      </button>
    )
  )
  return (
    <Screen
      title={run ? `${run.dry_run ? 'Dry run' : 'Run'} of ${run.flow}` : 'Run'}
      within="runs"
      actions={mayRun && actions}
    >
      <Alert error={cancelling.error ?? (run && loaded.error)} />
      <Await {...loaded}>{(found) => <RunDetails run={found} path={path} />}</Await>
      {resuming && (
        <FormDialog
          title="Resume the run"
          submit="Resume"
          onSubmit={() => call('POST', `${path}/resume`, { body: resuming })}
          onClose={() => setResuming(undefined)}
        >
          <p>It goes on where it stopped. Answers that it already has are not paid for again.</p>
          <Labelled label="Token cap" hint="For the whole run, with what it has used so far.">
            {(control) => (
              <ParsedInput
                {...control}
                placeholder="None"
                value={resuming.token_cap}
                onChange={(token_cap) => setResuming({ token_cap })}
              />
            )}
          </Labelled>
        </FormDialog>
      )}
    </Screen>
  )
}

function RunDetails({ run, path }: { run: Run; path: string }): ReactNode {
  const { progress, usage, metrics, warnings, result } = run
  const failures = useApi<Paged<FailedRow>>(
    run.failed_rows > 0 ? `${path}/failures?limit=${Math.min(run.failed_rows, 50)}` : null,
  ).data?.items
  // A run reports only the blocks that it has reached, and a dry run reports nothing until it ends.
  const planned = useApi<FlowTrace>(isActive(run) && !run.dry_run ? `${pathOf('flows', run.flow)}/trace` : null).data
  const waiting = (planned?.blocks ?? []).filter(
    ({ block_name }) => !metrics.some((block) => block.block_name === block_name),
  )
  const { columns = [], rows = 0, sample_data: sample = {} } = result?.final_dataset ?? {}
  return (
    <>
      <div className="card">
        <dl className="facts">
          <Fact name="Status">
            <Status status={run.status} />
          </Fact>
          <Fact name="Input">
            <Link href={run.input === SITE_TEXTS ? '/translations' : pathOf('datasets', run.input)}>{run.input}</Link>
          </Fact>
          <Fact name="Output">
            {run.output_revision ? (
              <Link href={pathOf('datasets', run.output)}>{`${run.output}, revision ${run.output_revision}`}</Link>
            ) : (
              'Not published'
            )}
          </Fact>
          <Fact name="Tokens">{`${formatNumber(usage.total_tokens)}${run.token_cap ? ` of ${formatNumber(run.token_cap)}` : ''}`}</Fact>
          <Fact name="Started">{relativeTime(run.created_at)}</Fact>
        </dl>
        <progress aria-label="Progress" value={progress.share} />
        <p className="hint" role="status">
          Stage {progress.stage} of {progress.stages}: {formatNumber(progress.rows_done)} of{' '}
          {formatNumber(progress.rows_total)} rows
        </p>
      </div>
      {run.error && <p className="alert bad">{run.error}</p>}
      {warnings.length > 0 && <p className="alert warn">{warnings.join('\n')}</p>}
      {metrics.length + waiting.length > 0 && (
        <Table label="Blocks" columns={['Block', 'Type', 'Rows in', 'Rows out', 'Seconds', 'Tokens in', 'Tokens out']}>
          {metrics.map((block) => (
            <tr key={block.block_name}>
              <td>
                {block.block_name} {block.status === 'failed' && <Status status="failed" />}
              </td>
              <td className="muted">{block.block_class}</td>
              {Object.entries({
                in: block.input_rows,
                out: block.output_rows,
                time: block.execution_time,
                ...block.usage,
              }).map(([name, number]) => (
                <td key={name}>{formatNumber(number)}</td>
              ))}
            </tr>
          ))}
          {waiting.map(({ block_name, block_class }) => (
            <tr key={block_name}>
              <td>{block_name}</td>
              <td className="muted">{block_class}</td>
              <td className="muted" colSpan={5}>
                waiting
              </td>
            </tr>
          ))}
        </Table>
      )}
      {result && <h2>Sample of the result</h2>}
      {result && (
        <RowTable
          columns={columns}
          rows={Array.from({ length: Math.min(rows, 50) }, (_, index) =>
            Object.fromEntries(columns.map((column) => [column, sample[column]?.[index]])),
          )}
        />
      )}
      {failures && <h2>Rows set aside: {formatNumber(run.failed_rows)}</h2>}
      {failures && <RowTable columns={['block', 'error', 'row']} rows={failures} />}
    </>
  )
}

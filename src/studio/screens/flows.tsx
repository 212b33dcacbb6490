import { type ReactNode, useState } from 'react'
import { Link, useLocation } from 'wouter'
import type { FlowTrace } from '../../api/flow-trace.ts'
import type { StartedRun } from '../../api/runs.ts'
import { IMPROVE_COPY_FLOW } from '../../core/text/built-in-names.ts'
import { type Properties, textAt } from '../../core/values/values.ts'
import { call, pathOf } from '../api/client.ts'
import { useAction, useApi } from '../api/hooks.ts'
import { useMay } from '../api/rights.ts'
import { Issues } from '../forms/inputs.tsx'
import { RunFields } from '../forms/run-form.tsx'
import { Alert, Await } from '../ui/feedback.tsx'
import { Screen } from '../ui/layout.tsx'
import { Listing } from '../ui/listing.tsx'

export function FlowsScreen(): ReactNode {
  return (
    <Listing
      kind="flows"
      about="A flow is a YAML file. Put its folder in site/flows, and run edgeblocks push."
      columns={['Name']}
      cells={({ name }) => (
        <td>
          <Link href={pathOf('flows', name)}>{name}</Link>
        </td>
      )}
    >
      <p className="muted">
        Built in: <Link href={pathOf('flows', IMPROVE_COPY_FLOW)}>{IMPROVE_COPY_FLOW}</Link> writes the next variants of
        an experiment.
      </p>
    </Listing>
  )
}

export function FlowScreen({ name }: { name: string }): ReactNode {
  const [request, setRequest] = useState<Properties>({ flow: name, output: name })
  const input = textAt(request, 'input')
  const trace = useApi<FlowTrace>(
    `${pathOf('flows', name)}/trace${input ? `?input=${encodeURIComponent(input)}` : ''}`,
    { keepPreviousData: true },
  )
  const starting = useAction()
  const mayRun = useMay('publisher')
  const [, navigate] = useLocation()
  const start = (dry_run?: true): Promise<void> =>
    starting.run(async () =>
      navigate(`/runs/${(await call<StartedRun>('POST', '/runs', { body: { ...request, dry_run } })).id}`),
    )
  return (
    <Screen title={name} within="flows">
      <Await {...trace}>
        {(traced) => (
          <div className="beside">
            <Chain {...traced} />
            {mayRun && (
              <section className="card" aria-label="Run this flow">
                <h2>Run this flow</h2>
                <Issues value={starting.error?.issues ?? []}>
                  <RunFields value={request} onChange={setRequest} />
                </Issues>
                <Alert error={starting.error} />
                <footer>
                  <button
                    type="button"
                    title="Runs the first two rows, and publishes nothing"
                    disabled={!input || starting.busy}
                    onClick={() => start(true)}
                  >
                    Dry run
                  </button>
                  <button type="button" className="primary" disabled={!input || starting.busy} onClick={() => start()}>
                    Start run
                  </button>
                </footer>
              </section>
            )}
          </div>
        )}
      </Await>
    </Screen>
  )
}

/** The blocks in their order, with the columns that pass from each to the next. */
function Chain({ metadata, columns, blocks }: FlowTrace): ReactNode {
  return (
    <div>
      <p className="muted">{metadata.description}</p>
      <Columns names={columns} before={columns} />
      <ol className="chain">
        {blocks.map((block, index) => (
          <li key={block.block_name}>
            <div className="card">
              <strong>{block.block_name}</strong> <span className="muted">{block.block_class}</span>{' '}
              {block.calls && (
                <span className="badge running">calls {block.calls === 'agent' ? 'an agent' : 'a model'}</span>
              )}
              {block.inputs.length > 0 && <p className="hint">Reads {block.inputs.join(', ')}</p>}
              {block.fault && <p className="fault">{block.fault}</p>}
            </div>
            <Columns names={block.columns} before={blocks[index - 1]?.columns ?? columns} isOpen={block.open} />
          </li>
        ))}
      </ol>
    </div>
  )
}

function Columns({ names, before, isOpen }: { names: string[]; before: string[]; isOpen?: boolean }): ReactNode {
  return (
    <p className="columns">
      {names.map((name) => (
        <code key={name} className={before.includes(name) ? 'badge' : 'badge succeeded'}>
          {before.includes(name) ? name : `+ ${name}`}
        </code>
      ))}
      {isOpen && <span className="muted">and whatever the data brings</span>}
    </p>
  )
}

import { type ReactNode, useState } from 'react'
import { useExperiments } from '../api/experiments.ts'
import { type Catalogue, isWithin, type TreeRow } from '../editor/tree.ts'
import type { Draft } from '../editor/use-draft.ts'
import { Choice, Labelled } from '../forms/inputs.tsx'
import { FormDialog } from '../ui/dialog.tsx'
import { goalOf, goalTakers, makeTest, toName } from './make-test.ts'

/** The selected block of the document that is being edited. */
export interface Selection {
  /** The document's. */
  name: string
  row: TreeRow
  rows: TreeRow[]
  draft: Draft
  catalogue: Catalogue
}

/** Asks what a test of the block should count, and adds the test to the draft. */
export function TestDialog({ name, row, rows, draft, catalogue, onClose }: Selection & { onClose(): void }): ReactNode {
  const { document } = draft
  const live = useExperiments().data?.items ?? []
  const goals = [
    ...new Set(
      [...rows.map((one) => goalOf(document, one)), ...live.map(({ goal }) => goal)].flatMap((goal) => goal || []),
    ),
  ]
  const takers = goalTakers(document, row.path, rows, catalogue)
  const [words, setWords] = useState(goalOf(document, row) ?? '')
  const [reachedBy, setReachedBy] = useState(takers.find(({ path }) => isWithin(path, row.path))?.path)
  // Counts are kept by key, so a later test of the same block must not get this one's.
  const [suffix] = useState(() => Math.floor(1000 + 9000 * Math.random()))
  const key = toName(`${name.slice(0, 24)} ${row.type.slice(0, 16)} ${suffix}`)
  const goal = goals.includes(words) ? words : toName(words) || `goal-${suffix}`
  const reaching = rows.filter(
    (one) => one.path === reachedBy || (one.type !== 'experiment' && goalOf(document, one) === goal),
  )
  return (
    <FormDialog
      title={`Test this ${row.title.toLowerCase()}`}
      submit="Make the test"
      onClose={onClose}
      onSubmit={async () => draft.edit(makeTest(document, row.path, { key, goal, reachedBy }))}
    >
      <p>
        You get a copy of it to change. Once you publish, half of the visitors see each, and Experiments tells you which
        does better.
      </p>
      <Labelled
        label="What should visitors do?"
        hint={
          words.trim() ? (
            <>
              The goal is named <code>{goal}</code>.
            </>
          ) : (
            'This is the goal. The variant with which more of them do it wins.'
          )
        }
      >
        {(control) => (
          <input
            {...control}
            required
            pattern=".*\S.*"
            placeholder="Sign up"
            value={words}
            onChange={({ target }) => setWords(target.value)}
          />
        )}
      </Labelled>
      {goals.length > 0 && (
        <fieldset className="goals" aria-label="Goals that you have">
          <span className="hint">Or a goal that you have:</span>
          {goals.map((one) => (
            <button key={one} type="button" aria-pressed={one === goal} onClick={() => setWords(one)}>
              {one}
            </button>
          ))}
        </fieldset>
      )}
      {takers.length > 0 && (
        <Labelled label="Put the goal on">
          {(control) => (
            <Choice
              {...control}
              options={takers.map(({ path }) => path)}
              names={Object.fromEntries(takers.map((taker) => [taker.path, `The ${describe(taker)}`]))}
              none="No link, button or form here"
              value={reachedBy}
              onChange={(path) => setReachedBy(takers.find((taker) => taker.path === path)?.path)}
            />
          )}
        </Labelled>
      )}
      {words.trim() && <HowReached goal={goal} blocks={reaching} isKnown={live.some((one) => one.goal === goal)} />}
    </FormDialog>
  )
}

function HowReached({ goal, blocks, isKnown }: { goal: string; blocks: TreeRow[]; isKnown: boolean }): ReactNode {
  const ways = new Set(
    blocks.map((block) => (block.type === 'goal' ? 'seeing this page again' : `using the ${describe(block)}`)),
  )
  if (ways.size > 0)
    return (
      <p className="alert" role="status">
        A visitor reaches the goal by {[...ways].join(', or by ')}.
      </p>
    )
  if (isKnown)
    return (
      <p className="alert" role="status">
        A visitor reaches the goal in the same way as for the other experiments that count it.
      </p>
    )
  return (
    <p className="alert warn" role="status">
      Nothing here reaches this goal yet. Put it on a link, a button or a form, or add a <strong>goal</strong> block
      named <code>{goal}</code> to the page that visitors see afterwards, such as a thank-you page.
    </p>
  )
}

function describe({ title, summary }: TreeRow): string {
  return title.toLowerCase() + (summary && ` “${summary}”`)
}

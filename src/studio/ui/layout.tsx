import { type ReactNode, useEffect } from 'react'
import { Link } from 'wouter'
import { cellText, toWords } from './format.ts'

interface HeadingProps {
  title: string
  /** The listing that this belongs to. */
  within?: string
  children?: ReactNode
}

export function Heading({ title, within, children }: HeadingProps): ReactNode {
  useEffect(() => {
    document.title = `${title} · edgeblocks studio`
  }, [title])
  return (
    <header className="heading">
      {within && <Link href={`/${within}`}>{toWords(within)}</Link>}
      <h1>{title}</h1>
      <div className="actions">{children}</div>
    </header>
  )
}

export function Screen({ actions, children, ...heading }: HeadingProps & { actions?: ReactNode }): ReactNode {
  return (
    <>
      <Heading {...heading}>{actions}</Heading>
      <div className="screen">{children}</div>
    </>
  )
}

export function Table({
  label,
  columns,
  children,
}: {
  label: string
  columns: string[]
  children: ReactNode
}): ReactNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a table wider than the screen must scroll by keyboard
    <section className="table" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column} scope="col">
                {column || <span className="hidden">Actions</span>}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </section>
  )
}

const LONGEST_CELL = 400

/** Rows of data, numbered from `first`. */
export function RowTable({
  columns,
  rows,
  first = 1,
  tools,
}: {
  columns: string[]
  rows: Record<string, unknown>[]
  first?: number
  /** The buttons of a row. They come first, so that a wide table does not hide them. */
  tools?(row: Record<string, unknown>, number: number): ReactNode
}): ReactNode {
  const shorten = (text: string): string => (text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL)}…` : text)
  return (
    <Table label="Rows" columns={[...(tools ? [''] : []), '№', ...columns]}>
      {rows
        .map((row, index) => ({ row, number: first + index }))
        .map(({ row, number }) => (
          <tr key={number}>
            {tools && <td className="tools leading">{tools(row, number)}</td>}
            <td className="muted">{number}</td>
            {columns.map((column) => (
              <td key={column} className="cell">
                <div>{shorten(cellText(row[column]))}</div>
              </td>
            ))}
          </tr>
        ))}
    </Table>
  )
}

export function Switcher<T extends string>({
  label,
  options,
  value,
  onChange,
}: {
  label: string
  options: NoInfer<T>[]
  value: T
  onChange: (value: NoInfer<T>) => void
}): ReactNode {
  return (
    <fieldset className="switcher" aria-label={label}>
      {options.map((option) => (
        <button key={option} type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {option}
        </button>
      ))}
    </fieldset>
  )
}

/** An entry of a `dl`. */
export function Fact({ name, children }: { name: string; children: ReactNode }): ReactNode {
  return (
    <div>
      <dt>{name}</dt>
      <dd>{children}</dd>
    </div>
  )
}

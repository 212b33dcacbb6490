import type { ReactNode } from 'react'
import type { ApiError } from '../api/client.ts'
import type { Loaded } from '../api/hooks.ts'

export function Alert({ error, children }: { error: ApiError | undefined; children?: ReactNode }): ReactNode {
  if (!error) return null
  const further = error.issues.filter(({ message }) => !error.message.includes(message)).slice(0, 8)
  return (
    <div className="alert bad" role="alert">
      <p>{error.message}</p>
      {further.map(({ path, message }) => (
        <p key={path + message}>{path ? `${path}: ${message}` : message}</p>
      ))}
      {children}
    </div>
  )
}

/** Shows its children once the data is there, and until then that it is loading, or why it failed. */
export function Await<T>({ data, error, mutate, children }: Loaded<T> & { children(data: T): ReactNode }): ReactNode {
  if (data !== undefined) return children(data)
  if (!error) return <Loading />
  return (
    <Alert error={error}>
      <button type="button" onClick={() => mutate()}>
        Try again
      </button>
    </Alert>
  )
}

export function Loading(): ReactNode {
  return (
    <div className="loading" role="status" aria-label="Loading">
      <span />
      <span />
      <span />
    </div>
  )
}

export function Empty({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <div className="empty">
      <strong>{title}</strong>
      <p>{children}</p>
    </div>
  )
}

export function Status({ status }: { status: string }): ReactNode {
  return <span className={`badge ${status}`}>{status}</span>
}

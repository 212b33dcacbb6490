import { X } from 'lucide-react'
import { type ReactNode, useEffect, useId } from 'react'
import { type Action, useAction } from '../api/hooks.ts'
import { Alert } from './feedback.tsx'
import { IconButton } from './icon-button.tsx'
import { warnOnLeaving } from './warn-on-leaving.ts'

interface DialogProps {
  title: string
  /** Without it, the dialog cannot be dismissed. */
  onClose?(): void
  wide?: boolean
  children: ReactNode
}

/** A native modal dialog, which traps the focus and gives it back. */
export function Dialog({ title, onClose, wide, children }: DialogProps): ReactNode {
  const id = useId()
  return (
    <dialog
      ref={show}
      className={wide ? 'wide' : undefined}
      aria-labelledby={id}
      onCancel={(event) => {
        // A file chooser and a dialog inside this one send the same event.
        if (event.target !== event.currentTarget) return
        event.preventDefault()
        onClose?.()
      }}
    >
      <header>
        <h2 id={id}>{title}</h2>
        {onClose && <IconButton icon={X} label="Close" onClick={onClose} />}
      </header>
      {children}
    </dialog>
  )
}

function show(dialog: HTMLDialogElement): () => void {
  dialog.showModal()
  dialog.querySelector<HTMLElement>('input, select, textarea')?.focus()
  return () => dialog.close()
}

interface FormDialogProps extends Omit<DialogProps, 'children'> {
  submit: string
  dangerous?: boolean
  /** What has been typed, if losing it would hurt. Leaving then asks first, and a change of it clears the error. */
  unsaved?: object
  onSubmit(): Promise<unknown>
  children: ReactNode | ((action: Action) => ReactNode)
}

/** A dialog that closes once its action has succeeded, and stays with the reason if it has not. */
export function FormDialog({ submit, dangerous, unsaved, onSubmit, children, ...dialog }: FormDialogProps): ReactNode {
  const action = useAction(unsaved)
  const dismiss =
    dialog.onClose && ((): unknown => (!unsaved || confirm('Discard your changes?')) && dialog.onClose?.())
  useEffect(() => (unsaved ? warnOnLeaving() : undefined), [unsaved])
  return (
    // A request cannot be cancelled once sent, so the dialog stays open until the response.
    <Dialog {...dialog} onClose={action.busy ? undefined : dismiss}>
      <form
        onSubmit={(event) => {
          event.preventDefault()
          // React passes the event on to the form of a dialog around this one.
          event.stopPropagation()
          action.run(() => onSubmit().then(dialog.onClose))
        }}
      >
        {typeof children === 'function' ? children(action) : children}
        <footer>
          <Alert error={action.error} />
          {dialog.onClose && (
            <button type="button" disabled={action.busy} onClick={dismiss}>
              Cancel
            </button>
          )}
          <button type="submit" className={dangerous ? 'danger' : 'primary'} disabled={action.busy}>
            {submit}
          </button>
        </footer>
      </form>
    </Dialog>
  )
}

/** Asks before something is deleted. Its children say what that will mean. */
export function DeleteDialog({
  name,
  children,
  ...dialog
}: { name: string; children: ReactNode } & Pick<FormDialogProps, 'onSubmit' | 'onClose'>): ReactNode {
  return (
    <FormDialog {...dialog} title={`Delete ${name}?`} submit="Delete" dangerous>
      <p>{children}</p>
    </FormDialog>
  )
}

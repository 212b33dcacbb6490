import { Check, Copy } from 'lucide-react'
import { type ReactNode, useRef, useState } from 'react'
import { Labelled } from '../forms/inputs.tsx'

/** A text to hand to someone else. */
export function CopyField({ label, hint, value }: { label: string; hint: string; value: string }): ReactNode {
  const input = useRef<HTMLInputElement>(null)
  const [outcome, setOutcome] = useState<'Copy' | 'Copied' | 'Press Ctrl+C'>('Copy')
  async function copy(): Promise<void> {
    input.current?.select()
    try {
      await navigator.clipboard.writeText(value)
      setOutcome('Copied')
    } catch {
      setOutcome('Press Ctrl+C')
    }
  }
  const Icon = outcome === 'Copied' ? Check : Copy
  return (
    <Labelled label={label} hint={hint}>
      {(control) => (
        <div className="copy">
          <input {...control} ref={input} readOnly value={value} onFocus={({ target }) => target.select()} />
          <button type="button" className="primary" onClick={copy}>
            <Icon size={15} aria-hidden /> {outcome}
          </button>
        </div>
      )}
    </Labelled>
  )
}

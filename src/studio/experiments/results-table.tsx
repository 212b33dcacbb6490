import { Eye } from 'lucide-react'
import { type ReactNode, useState } from 'react'
import type { ListedExperiment } from '../../api/experiments.ts'
import type { VariantResult } from '../api/experiments.ts'
import { Dialog } from '../ui/dialog.tsx'
import { formatNumber } from '../ui/format.ts'
import { IconButton } from '../ui/icon-button.tsx'
import { Table } from '../ui/layout.tsx'
import { colourOf, percent, rowText, signedPercent } from './figures.ts'
import { VariantPreview } from './variant-preview.tsx'

interface Props {
  label: string
  results: Pick<ListedExperiment, 'variants' | 'verdict' | 'winner'>
  /** With it, each variant has a button that shows it. */
  previewed?: ListedExperiment
}

// A young interval can be far wider, and would squeeze the others to nothing.
const WIDEST_SCALE = 3

export function ResultsTable({ label, results: { variants, verdict, winner }, previewed }: Props): ReactNode {
  const [shown, setShown] = useState<string>()
  const hasValues = variants.some(({ value }) => value !== 0)
  const ends = variants.flatMap(({ interval }) => interval ?? []).map(Math.abs)
  const scale = Math.min(1.1 * Math.max(0.05, ...ends), WIDEST_SCALE)
  const columns = [
    'Variant',
    'Visitors',
    'Conversions',
    'Rate',
    ...(hasValues ? ['Value'] : []),
    'Against the control',
    'Share of new visitors',
  ]
  return (
    <>
      <Table label={label} columns={previewed ? [...columns, ''] : columns}>
        {variants.map((variant, index) => (
          <tr key={variant.id}>
            <td className="variant">
              <span className="swatch" style={{ background: colourOf(index) }} /> <strong>{variant.name}</strong>{' '}
              {variant.name === winner && <span className="badge succeeded">winner</span>}
              {variant.row && <p className="hint">{rowText(variant.name, variant.row)}</p>}
            </td>
            <td>{formatNumber(variant.visitors)}</td>
            <td>{formatNumber(variant.conversions)}</td>
            <td>{variant.visitors > 0 ? percent(variant.rate) : '–'}</td>
            {hasValues && <td>{formatNumber(variant.value)}</td>}
            <td>
              <Lift variant={variant} scale={scale} isTrusted={verdict !== 'mismatch'} />
            </td>
            <td>
              <div className="share">
                <progress aria-label={`Share of ${variant.name}`} value={variant.weight} /> {percent(variant.weight)}
              </div>
            </td>
            {previewed && (
              <td className="tools">
                <IconButton icon={Eye} label={`Preview ${variant.name}`} onClick={() => setShown(variant.name)} />
              </td>
            )}
          </tr>
        ))}
      </Table>
      {previewed && shown !== undefined && (
        <Dialog title={shown} wide onClose={() => setShown(undefined)}>
          <VariantPreview experiment={previewed} variant={shown} />
        </Dialog>
      )}
    </>
  )
}

/** A variant's interval as a bar, with zero in the middle and `scale` at each end. */
function Lift({ variant, scale, isTrusted }: { variant: VariantResult; scale: number; isTrusted: boolean }): ReactNode {
  const { standing, lift, interval } = variant
  if (standing === 'control') return <span className="muted">The control</span>
  if (lift === null || interval === null)
    return (
      <span className="muted">
        {standing === 'ahead' ? 'Ahead: the control has no conversion' : 'Too early to tell'}
      </span>
    )
  const at = (share: number): number => 50 + 50 * Math.max(-1, Math.min(1, share / scale))
  const [low, high] = interval
  return (
    <div className="lift" data-standing={isTrusted ? standing : undefined}>
      <svg width="180" height="28" aria-hidden="true">
        <rect x={`${at(low)}%`} width={`${at(high) - at(low)}%`} y="9" height="10" rx="5" />
        <line x1="50%" x2="50%" y1="0" y2="28" />
        <circle cx={`${at(lift)}%`} cy="14" r="4" />
      </svg>
      <div>
        <strong>{signedPercent(lift)}</strong>
        <p className="hint">
          {signedPercent(low)} to {signedPercent(high)}
        </p>
      </div>
    </div>
  )
}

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

// No rate can fall by more, though the formula's interval may.
const LOWEST_LIFT = -1

export function ResultsTable({ label, results: { variants, verdict, winner }, previewed }: Props): ReactNode {
  const [shown, setShown] = useState<string>()
  const hasValues = variants.some(({ value }) => value !== 0)
  const ends = variants.flatMap(({ interval }) => interval ?? []).map((end) => Math.abs(Math.max(end, LOWEST_LIFT)))
  const scale = 1.05 * Math.max(0.05, ...ends)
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
            <td data-label="Visitors">{formatNumber(variant.visitors)}</td>
            <td data-label="Conversions">{formatNumber(variant.conversions)}</td>
            <td data-label="Rate">{variant.visitors > 0 ? percent(variant.rate) : '–'}</td>
            {hasValues && <td data-label="Value">{formatNumber(variant.value)}</td>}
            <td className="against">
              <Lift variant={variant} scale={scale} isTrusted={verdict !== 'mismatch'} />
            </td>
            <td data-label="New visitors">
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
  const at = (share: number): number => 50 + (50 * share) / scale
  const [low, high] = [Math.max(interval[0], LOWEST_LIFT), interval[1]]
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
          {variant.conversions > 0 ? `${signedPercent(low)} to ${signedPercent(high)}` : 'No conversion'}
        </p>
      </div>
    </div>
  )
}

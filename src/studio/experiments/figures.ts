import type { Properties } from '../../core/values/values.ts'
import { cellText } from '../ui/format.ts'

/** What a variant's row says besides its name. */
export function rowText(name: string, row: Properties): string {
  return Object.values(row)
    .map(cellText)
    .filter((text) => text !== '' && text !== name)
    .join(' · ')
}

/** 0.123 as "12.3%". */
export function percent(share: number): string {
  return share.toLocaleString('en-US', { style: 'percent', maximumFractionDigits: 1 })
}

/** 0.123 as "+12%". */
export function signedPercent(share: number): string {
  const maximumFractionDigits = Math.abs(share) < 0.01 ? 1 : 0
  return share
    .toLocaleString('en-US', { style: 'percent', signDisplay: 'exceptZero', maximumFractionDigits })
    .replace('-', '−')
}

const COLOURS = 8

/** The colour of the variant at this place, in the table and in the chart. */
export function colourOf(index: number): string {
  return `var(--variant-${index % COLOURS})`
}

/** How often an open screen reads the results again, in milliseconds. */
export const REFRESH = 10_000

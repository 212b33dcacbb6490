import 'uplot/dist/uPlot.min.css'
import { type ReactNode, useEffect, useMemo, useRef, useState } from 'react'
import UPlot from 'uplot'
import type { ExperimentReport } from '../../api/experiments.ts'
import { formatNumber } from '../ui/format.ts'
import { Switcher } from '../ui/layout.tsx'
import { colourOf, percent } from './figures.ts'
import { MEASURES, type Measure, type Series, seriesOf } from './history-series.ts'

const HEIGHT = 240
const CAPTIONS: Record<Measure, string> = {
  Rate: 'The share of each variant’s visitors so far who reached the goal.',
  Visitors: 'Each variant’s visitors so far.',
  'Share of traffic': 'Where the new visitors of each period went.',
}

/** The variants over time. It is loaded apart, because of its library. */
export default function HistoryChart({ report: { history, variants } }: { report: ExperimentReport }): ReactNode {
  const [measure, setMeasure] = useState<Measure>('Rate')
  const holder = useRef<HTMLDivElement>(null)
  const series = useMemo(() => seriesOf(history, measure), [history, measure])
  const hasLine = history.length > 1

  useEffect(() => {
    const names = variants.map(({ name }) => name)
    if (holder.current && hasLine)
      return draw(holder.current, series, names, measure === 'Visitors' ? formatNumber : percent)
  }, [series, variants, measure, hasLine])

  return (
    <section className="card chart" aria-label="Over time">
      <div className="titled">
        <h2 className="grow">Over time</h2>
        {hasLine && <Switcher label="Measure" options={[...MEASURES]} value={measure} onChange={setMeasure} />}
      </div>
      <p className="hint">
        {hasLine
          ? CAPTIONS[measure]
          : 'The chart has a point for each hour with visitors. It appears once there are two.'}
      </p>
      {hasLine && <div ref={holder} />}
    </section>
  )
}

/** A time as exactly as the step between two needs. Both are in seconds. */
function timeText(time: number, step: number): string {
  const date = new Date(time * 1000)
  if (step < 60) return date.toLocaleTimeString('en-GB')
  const clock: Intl.DateTimeFormatOptions = step < 86_400 ? { hour: '2-digit', minute: '2-digit' } : {}
  return date.toLocaleString('en-GB', { day: 'numeric', month: 'short', ...clock })
}

/** Draws a chart that follows its holder's width and the colour scheme, and returns what removes it. */
function draw(holder: HTMLElement, series: Series, names: string[], format: (value: number) => string): () => void {
  // A canvas knows neither CSS variables nor light-dark(), so the browser works each colour out.
  const resolved = (colour: string) => (): string => {
    holder.style.outlineColor = colour
    return getComputedStyle(holder).outlineColor
  }
  const lines = { stroke: resolved('var(--line)'), width: 1 }
  const axis = {
    stroke: resolved('var(--muted)'),
    font: '12px Inter, system-ui, sans-serif',
    grid: lines,
    ticks: lines,
  }
  const chart = new UPlot(
    {
      width: holder.clientWidth,
      height: HEIGHT,
      cursor: { y: false, drag: { x: false } },
      padding: [12, 40, 0, 0],
      legend: { markers: { width: 0, fill: (_, index) => colourOf(index - 1) } },
      scales: { y: { range: (_, __, most) => [0, 1.1 * most || 1] } },
      axes: [
        { ...axis, space: 110, values: (_, ticks, __, ___, step) => ticks.map((time) => timeText(time, step)) },
        { ...axis, size: 64, values: (_, ticks) => ticks.map(format) },
      ],
      series: [
        { label: 'Time', value: (_, time, __, at) => (at === null ? 'latest' : timeText(time, 60)) },
        ...names.map(
          (label, index): UPlot.Series => ({
            label,
            stroke: resolved(colourOf(index)),
            width: 2,
            points: { fill: resolved(colourOf(index)) },
            value(_, __, line, at) {
              const value = series[line]?.at(at ?? -1) ?? null
              return value === null ? '–' : format(value)
            },
          }),
        ),
      ],
    },
    series,
    holder,
  )
  const resizing = new ResizeObserver(() => chart.setSize({ width: holder.clientWidth, height: HEIGHT }))
  resizing.observe(holder)
  const scheme = matchMedia('(prefers-color-scheme: dark)')
  scheme.onchange = () => chart.redraw()
  return () => {
    scheme.onchange = null
    resizing.disconnect()
    chart.destroy()
  }
}

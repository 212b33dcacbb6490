import { ArrowUpLeft } from 'lucide-react'
import { type ReactNode, useMemo } from 'react'
import type { OriginElement } from '../../api/origin-elements.ts'
import { ELEMENT_INDEX } from '../../core/html/element-index.ts'
import { type Properties, textAt } from '../../core/values/values.ts'
import { endOf, insert, setAt } from '../editor/edits.ts'
import { type TreeRow, valueAt } from '../editor/tree.ts'
import type { Draft } from '../editor/use-draft.ts'
import { makeSelector } from './make-selector.ts'
import { regionsWith } from './use-overlay.ts'

/** An element of the origin's page that was clicked. */
export interface Picked {
  element: Element
  /** All elements of the page that it was clicked on. */
  elements: OriginElement[]
  /** The path of that page. */
  path: string
  /** The region that was selected until then. */
  region: string | undefined
}

interface Props {
  picked: Picked
  draft: Draft
  rows: TreeRow[]
  onPick(picked: Picked | undefined): void
  /** Asks for a block, to go into a new region with these properties. */
  onAddBlock(region: Properties): void
}

const HOLDS_NO_BLOCKS = 'img, input, hr, br, iframe, svg, video, audio, canvas, select, option, textarea'
const PLACES = [
  { place: 'before', label: 'Before it' },
  { place: 'after', label: 'After it' },
  { place: 'start', label: 'At its start', isWithin: true },
  { place: 'end', label: 'At its end', isWithin: true },
  { place: 'inside', label: 'As its content', isWithin: true },
  { place: 'instead', label: 'In its place' },
]
const LONGEST_EXCERPT = 120

export function indexOf({ element }: Picked): number {
  return Number(element.getAttribute(ELEMENT_INDEX))
}

/** Offers what a region can do at an element, and makes the one that is chosen. */
export function ElementPanel({ picked, draft, rows, onPick, onAddBlock }: Props): ReactNode {
  const { element, elements, region } = picked
  const { document } = draft
  const select = useMemo(() => makeSelector(elements, indexOf(picked)), [elements, picked])
  const parent = element.parentElement?.closest(`[${ELEMENT_INDEX}]:not(html)`)
  const text = useMemo(() => textOf(element), [element])
  const takesContent = !element.matches(HOLDS_NO_BLOCKS)
  const written = (name: string): string => element.getAttribute(name) ?? ''
  const make = (properties: Properties) => (): void => {
    draft.edit(insert(document, endOf(document, 'blocks'), { type: 'region', properties: { select, ...properties } }))
    onPick(undefined)
  }
  const moveHere = (): void => {
    draft.edit({ document: setAt(document, `${region}.properties.select`, select), selected: region })
    onPick(undefined)
  }
  const here = select ? regionsWith(select, document, rows) : []
  // A `srcset` would win over the new `src`.
  const image = { src: written('src'), alt: written('alt'), ...(element.hasAttribute('srcset') && { srcset: null }) }

  return (
    <>
      <h2>{`<${element.localName}>`} on your site</h2>
      {text && <p className="hint">{text.length > LONGEST_EXCERPT ? `${text.slice(0, LONGEST_EXCERPT)}…` : text}</p>}
      <p className={select ? 'alert' : 'alert warn'}>
        {select ? (
          <code>{select}</code>
        ) : (
          'No selector tells this element from an earlier one. Give it an id on your site.'
        )}
      </p>
      {parent && (
        <button type="button" className="add" onClick={() => onPick({ ...picked, element: parent })}>
          <ArrowUpLeft size={14} aria-hidden /> Select the {`<${parent.localName}>`} around it
        </button>
      )}
      {select && (
        <>
          <Choices title="Change it">
            {takesContent && <Offer label="Change its text" onClick={make({ text })} />}
            {element.matches('a') && (
              <Offer label="Change its link" onClick={make({ attributes: { href: written('href') } })} />
            )}
            {element.matches('img') && <Offer label="Change the image" onClick={make({ attributes: image })} />}
            {!element.matches('iframe') && (
              <Offer label="Set attributes" onClick={make({ attributes: { class: written('class') } })} />
            )}
            <Offer label="Remove it" onClick={make({ place: 'instead' })} />
          </Choices>
          <Choices title="Add blocks">
            {PLACES.filter(({ isWithin }) => takesContent || !isWithin).map(({ place, label }) => (
              <Offer key={place} label={label} onClick={() => onAddBlock({ select, place })} />
            ))}
          </Choices>
          {(here.length > 0 || region) && (
            <Choices title="Or use a region that you have" isWide>
              {here.map(({ path }, index) => (
                <Offer
                  key={path}
                  label={here.length > 1 ? `Open region ${index + 1} here` : 'Open the region that is here'}
                  onClick={() => draft.select(path)}
                />
              ))}
              {region && !here.some(({ path }) => path === region) && (
                <Offer
                  label={`Move “${textAt(valueAt(document, region), 'properties', 'select') ?? ''}” here`}
                  onClick={moveHere}
                />
              )}
            </Choices>
          )}
        </>
      )}
    </>
  )
}

/** Its words, without those of stylesheets. */
function textOf(element: Element): string {
  const copy = element.ownerDocument.implementation.createHTMLDocument().importNode(element, true)
  for (const style of copy.querySelectorAll('style')) style.remove()
  for (const lineBreak of copy.querySelectorAll('br')) lineBreak.replaceWith(' ')
  return copy.textContent.replace(/\s+/g, ' ').trim()
}

function Choices({ title, isWide, children }: { title: string; isWide?: boolean; children: ReactNode }): ReactNode {
  return (
    <div>
      <h3>{title}</h3>
      <div className={isWide ? 'offers wide' : 'offers'}>{children}</div>
    </div>
  )
}

function Offer({ label, onClick }: { label: string; onClick(): void }): ReactNode {
  return (
    <button type="button" onClick={onClick}>
      {label}
    </button>
  )
}

import { Decoration, type DecorationSet, keymap, WidgetType } from '@codemirror/view'
import { EditorView, minimalSetup } from 'codemirror'
import { type ReactNode, useEffect, useEffectEvent, useLayoutEffect, useRef, useState } from 'react'
import type { Properties } from '../../core/values/values.ts'
import { VariableDialog } from '../forms/variable-picker.tsx'
import { borrowFonts } from './borrow-fonts.ts'
import { useMeasured } from './boxes.ts'
import type { Printed } from './locate-texts.ts'
import { KEEP_TO_ITSELF } from './pointer-layer.tsx'
import { type StandIn, standInFor } from './stand-in.ts'
import { placeholdersIn, withNames } from './text-properties.ts'

interface Props {
  frame: Document
  page: Properties
  printed: Printed
  /** What else a change here means, such as that it is made to every item of a loop. */
  notes: string[]
  /** With the new text, or with none if nothing is to change. */
  onEnd(text: string | undefined): void
}

const BAR_ROOM = 84

/** A field that lies exactly over a text of the preview. It holds the text as written, and draws placeholders as tokens. */
export default function TypingField({ frame, page, printed, notes, onEnd }: Props): ReactNode {
  const host = useRef<HTMLDivElement>(null)
  const editor = useRef<EditorView>(null)
  const hasEnded = useRef(false)
  const [standIn, setStandIn] = useState<StandIn>()
  const [isPicking, setPicking] = useState(false)
  const { source, kind, path } = printed.property
  const isMarkdown = kind === 'markdown'

  const end = (keeps: boolean): true => {
    const typed = editor.current?.state.doc.toString()
    if (hasEnded.current || typed === undefined) return true
    hasEnded.current = true
    // The editor has one kind of line break, which is no change.
    const text = keeps && typed !== source.replace(/\r\n?/g, '\n') ? typed : undefined
    standIn?.remove(text && withNames(text))
    onEnd(text)
    return true
  }
  const onKey = useEffectEvent(end)

  // A press elsewhere does not always move the focus: not on a disabled button, nor in a window that has none.
  const onPress = useEffectEvent(({ target }: Event) => {
    if (!isPicking && target instanceof Element && !target.closest('.typing')) end(true)
  })
  useEffect(() => {
    addEventListener('pointerdown', onPress, true)
    return () => removeEventListener('pointerdown', onPress, true)
  }, [])

  useLayoutEffect(() => {
    const returnFonts = borrowFonts(frame)
    const made = standInFor(printed)
    made?.resize(withNames(source))
    setStandIn(made)
    const view = new EditorView({
      doc: source,
      parent: host.current ?? undefined,
      extensions: [
        keymap.of([
          { key: 'Escape', run: () => onKey(false) },
          { key: 'Mod-Enter', run: () => onKey(true) },
          ...(isMarkdown ? [] : [{ key: 'Enter', run: () => onKey(true), shift: () => onKey(true) }]),
        ]),
        minimalSetup,
        EditorView.lineWrapping,
        EditorView.decorations.of(tokensOf),
        EditorView.atomicRanges.of(tokensOf),
        EditorView.contentAttributes.of({ 'aria-label': 'Text on the page', spellcheck: 'true' }),
        // Plain text is printed as one paragraph.
        EditorView.clipboardInputFilter.of((text) => (isMarkdown ? text : text.replace(/\s*[\r\n]\s*/g, ' '))),
        EditorView.updateListener.of(
          ({ docChanged, state }) => docChanged && made?.resize(withNames(state.doc.toString())),
        ),
      ],
    })
    editor.current = view
    // With all of it selected, the first key would take a variable away.
    const { length } = view.state.doc
    view.dispatch({ selection: { anchor: isMarkdown || placeholdersIn(source).length > 0 ? length : 0, head: length } })
    view.focus()
    return () => {
      view.destroy()
      returnFonts()
      if (!hasEnded.current) made?.remove()
    }
  }, [frame, printed, source, isMarkdown])

  const { wraps, ...box } = useMeasured(() => standIn?.measure()) ?? {
    wraps: true,
    top: 0,
    left: 0,
    width: 0,
    height: 0,
  }
  const insert = (placeholder: string): void => {
    editor.current?.dispatch(editor.current.state.replaceSelection(placeholder))
  }
  const closePicker = (): void => {
    setPicking(false)
    requestAnimationFrame(() => editor.current?.focus())
  }
  const isBarAbove = box.top > BAR_ROOM

  return (
    <div
      className="typing"
      role="none"
      {...KEEP_TO_ITSELF}
      // Ctrl+Z undoes typing here, and not the page's last edit.
      onKeyDown={(event) => event.stopPropagation()}
      onBlur={({ currentTarget, relatedTarget }) => {
        // Looking at another window leaves the field open.
        if (!isPicking && !currentTarget.contains(relatedTarget) && document.hasFocus()) end(true)
      }}
    >
      <div ref={host} className="typing-field" data-wraps={wraps} style={{ ...standIn?.look, ...box }} />
      <div
        className="on-page-bar typing-bar"
        role="toolbar"
        aria-label="Typing"
        style={{
          left: `clamp(6px, ${box.left - 4}px, 100% - 306px)`,
          ...(isBarAbove
            ? { bottom: `calc(100% - ${box.top - 8}px)` }
            : { top: `min(${box.top + box.height + 8}px, 100% - ${BAR_ROOM}px)` }),
        }}
        // Safari gives a button no focus, and the field would close before the click.
        onMouseDown={(event) => event.preventDefault()}
      >
        <button type="button" onClick={() => setPicking(true)}>
          Insert a variable
        </button>
        <button type="button" title="Escape" onClick={() => end(false)}>
          Cancel
        </button>
        <button type="button" className="done" title={isMarkdown ? 'Ctrl+Enter' : 'Enter'} onClick={() => end(true)}>
          Done
        </button>
        {[...notes, ...(isMarkdown ? ['**bold**, *italic*, [a link](/address), - a list'] : [])].map((note) => (
          <p key={note}>{note}</p>
        ))}
      </div>
      {isPicking && <VariableDialog place={{ document: page, path }} onPick={insert} onClose={closePicker} />}
    </div>
  )
}

function tokensOf({ state }: EditorView): DecorationSet {
  return Decoration.set(
    placeholdersIn(state.doc.toString()).map(({ from, to, name }) =>
      Decoration.replace({ widget: new Token(name) }).range(from, to),
    ),
  )
}

class Token extends WidgetType {
  readonly name: string

  constructor(name: string) {
    super()
    this.name = name
  }

  override eq(other: Token): boolean {
    return other.name === this.name
  }

  override toDOM(): HTMLElement {
    return Object.assign(document.createElement('span'), {
      className: 'token',
      textContent: this.name,
      title: 'A variable',
    })
  }

  override ignoreEvent(): boolean {
    return false
  }
}

import { json, jsonParseLinter } from '@codemirror/lang-json'
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language'
import { type Diagnostic, forceLinting, linter, lintGutter } from '@codemirror/lint'
import { tags } from '@lezer/highlight'
import { basicSetup, EditorView } from 'codemirror'
import { findNodeAtLocation, parseTree } from 'jsonc-parser'
import { type ReactNode, useEffect, useEffectEvent, useRef } from 'react'
import type { Issue } from '../../api/problem.ts'
import { tryParseJson } from '../../core/values/values.ts'
import { useMay } from '../api/rights.ts'
import { withBlocks } from './tree.ts'
import type { Draft } from './use-draft.ts'

const COLOURS = HighlightStyle.define([
  { tag: tags.propertyName, color: 'var(--accent)' },
  { tag: tags.string, color: 'var(--good)' },
  { tag: [tags.number, tags.bool, tags.null], color: 'var(--warn)' },
])

/** The page as JSON, with its faults marked in place. */
export default function SourceView({ draft, issues }: { draft: Draft; issues: Issue[] }): ReactNode {
  const host = useRef<HTMLDivElement>(null)
  const view = useRef<EditorView>(null)
  const marked = useRef({ issues, shown: issues })
  const { document, brokenSource } = draft
  const mayEdit = useMay('editor')
  marked.current.issues = issues

  const onTyped = useEffectEvent((text: string) => {
    const parsed = tryParseJson(text)
    if (typeof parsed !== 'object' || parsed === null) draft.setBrokenSource(text)
    else if (brokenSource !== undefined || JSON.stringify(withBlocks(parsed)) !== JSON.stringify(document))
      draft.edit({ document: withBlocks(parsed) }, 'source')
  })

  const source = useEffectEvent(() => brokenSource ?? JSON.stringify(document, null, 2))

  useEffect(() => {
    const lint = ({ state }: EditorView): Diagnostic[] => {
      marked.current.shown = marked.current.issues
      return place(marked.current.issues, state.doc.toString())
    }
    const editor = new EditorView({
      // The text is set at creation, or undo could go back to an empty editor.
      doc: source(),
      parent: host.current ?? undefined,
      extensions: [
        basicSetup,
        json(),
        syntaxHighlighting(COLOURS),
        lintGutter(),
        linter(jsonParseLinter()),
        linter(lint, { needsRefresh: () => marked.current.shown !== marked.current.issues }),
        EditorView.lineWrapping,
        EditorView.editable.of(mayEdit),
        EditorView.contentAttributes.of({ 'aria-label': 'Source', tabindex: '0' }),
        EditorView.updateListener.of(
          ({ docChanged, state, view: { hasFocus } }) => docChanged && hasFocus && onTyped(state.doc.toString()),
        ),
      ],
    })
    view.current = editor
    return () => editor.destroy()
  }, [mayEdit])

  // Only a change from elsewhere replaces the text, so that typing keeps its layout and its cursor.
  useEffect(() => {
    const editor = view.current
    const text = editor?.state.doc.toString() ?? ''
    const isCurrent =
      brokenSource === undefined
        ? text !== '' && JSON.stringify(withBlocks(tryParseJson(text))) === JSON.stringify(document)
        : text === brokenSource
    if (!isCurrent)
      editor?.dispatch({
        changes: { from: 0, to: text.length, insert: source() },
      })
  }, [document, brokenSource])

  useEffect(() => {
    if (!view.current || issues === marked.current.shown) return
    view.current.dispatch({})
    forceLinting(view.current)
  }, [issues])

  return <div className="source" ref={host} />
}

function place(issues: Issue[], text: string): Diagnostic[] {
  const root = issues.length > 0 ? parseTree(text) : undefined
  return issues.map(({ path, message }) => {
    const keys = path.split('.').map((key) => (/^\d+$/.test(key) ? Number(key) : key))
    const nodes = keys.map((_key, index) => root && findNodeAtLocation(root, keys.slice(0, index + 1)))
    const { offset = 0, length = 1, children } = nodes.findLast(Boolean) ?? {}
    return {
      from: offset,
      to: Math.min(offset + (children ? 1 : length), text.length),
      severity: 'error',
      message: `${path}: ${message}`,
    }
  })
}

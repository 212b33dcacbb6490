import { lazy, type ReactNode, Suspense, useEffect, useEffectEvent, useState } from 'react'
import { useMay } from '../api/rights.ts'
import { languagesOf, useSettings } from '../api/settings.ts'
import { PreviewFrame, type PreviewFrameProps } from '../editor/preview-frame.tsx'
import { languageName } from '../ui/format.ts'
import { BlockControls } from './block-controls.tsx'
import { blockPathOf, OWN_BLOCK } from './block-elements.ts'
import { type Editing, useTyping } from './use-typing.ts'

// Loaded on demand, because CodeMirror is most of the studio's bundle.
const TypingField = lazy(() => import('./typing-field.tsx'))

interface Props extends Editing, Pick<PreviewFrameProps, 'html' | 'originPath' | 'selected' | 'isNarrow' | 'onSelect'> {
  onAdd(place: string): void
}

const REFUSAL_TIME = 8000

/** The preview, on which an editor types, and adds, moves and deletes blocks. */
export function EditablePreview({ draft, rows, catalogue, preview, onAdd, ...frameProps }: Props): ReactNode {
  const editing = { draft, rows, catalogue, preview }
  const typing = useTyping(editing)
  const [clicked, setClicked] = useState<Element>()
  const [original] = languagesOf(draft.document, useSettings())
  const { opened, refusal } = typing
  const dismiss = useEffectEvent(() => typing.end())
  useEffect(() => {
    const timer = refusal ? setTimeout(dismiss, REFUSAL_TIME) : undefined
    return () => clearTimeout(timer)
  }, [refusal])
  if (!useMay('editor')) return <PreviewFrame {...frameProps} />

  const isTranslated = original !== undefined && original !== preview.explained?.lang
  const notes = [
    ...(opened?.isRepeated ? ['This text is repeated. It changes everywhere.'] : []),
    ...(isTranslated
      ? [`This is the original, in ${languageName(original)}. Correct other languages under Translations.`]
      : []),
  ]
  return (
    <PreviewFrame
      {...frameProps}
      version={preview.explained}
      isHeld={typing.isActive}
      onSelect={(target, element) => {
        typing.end()
        setClicked(element)
        frameProps.onSelect?.(target, element)
      }}
      onOpen={(frame, element, hit) => {
        const path = element ? element.matches(OWN_BLOCK) && blockPathOf(element) : draft.selected
        if (path) typing.inBlock(frame, path, hit)
        else if (element) typing.inElement(element)
      }}
    >
      {({ frame, drawn, hovered, focus }) => (
        <>
          {opened ? (
            <Suspense>
              <TypingField
                frame={frame}
                page={draft.document}
                printed={opened.printed}
                notes={notes}
                onEnd={(text) => {
                  typing.end(text)
                  if (document.activeElement?.closest('.typing')) focus()
                }}
              />
            </Suspense>
          ) : (
            <BlockControls
              {...editing}
              {...{ frame, drawn, hovered, clicked, onAdd }}
              onType={(path) => typing.inBlock(frame, path)}
            />
          )}
          {refusal && (
            <p className="on-page-note" role="alert">
              {refusal}
            </p>
          )}
        </>
      )}
    </PreviewFrame>
  )
}

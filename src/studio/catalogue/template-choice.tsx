import { File } from 'lucide-react'
import { type ReactNode, useId } from 'react'
import useSWR from 'swr'
import { useSettings } from '../api/settings.ts'
import { renderSamples } from './render-samples.ts'
import { BLANK, TEMPLATES, type Template } from './templates.ts'
import { Thumbnail } from './thumbnail.tsx'

const SCREEN_WIDTH = 900

/** The templates, each with a picture in the site's theme. Without the pictures, they can still be chosen. */
export function TemplateChoice({
  value,
  onChange,
}: {
  value: Template | undefined
  onChange(template: Template): void
}): ReactNode {
  const id = useId()
  const { data } = useSWR(
    ['template samples', useSettings()],
    () => renderSamples(TEMPLATES.map(({ blocks }) => blocks())),
    {
      revalidateOnFocus: false,
      revalidateIfStale: false,
      keepPreviousData: true,
    },
  )
  return (
    <fieldset>
      <legend className="label">Start from</legend>
      <div className="gallery">
        {TEMPLATES.map((template, index) => (
          <div key={template.name} className="tile">
            <Thumbnail html={data?.[index]?.html} width={SCREEN_WIDTH} icon={template === BLANK ? File : undefined} />
            <button
              type="button"
              aria-pressed={template === value}
              aria-describedby={id + index}
              onClick={() => onChange(template)}
            >
              {template.name}
            </button>
            <p id={id + index} className="hint">
              {template.about}
            </p>
          </div>
        ))}
      </div>
    </fieldset>
  )
}

import { Smartphone } from 'lucide-react'
import { type ReactNode, useId, useMemo, useState } from 'react'
import useSWRImmutable from 'swr/immutable'
import type { OnServer } from '../api/drafts.ts'
import { useAction, useBodySchema } from '../api/hooks.ts'
import { useMay } from '../api/rights.ts'
import { languagesOf, SETTINGS_PATH } from '../api/settings.ts'
import { LanguageChoice } from '../editor/language-choice.tsx'
import { PreviewFrame } from '../editor/preview-frame.tsx'
import { Toolbar } from '../editor/toolbar.tsx'
import { usePreview, type Viewer } from '../editor/use-preview.ts'
import { Issues } from '../forms/inputs.tsx'
import { SECTIONS, type Section, SettingsForm, sectionOf } from '../settings/settings-form.tsx'
import { useSamplePage } from '../settings/use-sample-page.ts'
import { openDraft, useSharedDraft } from '../team/use-shared-draft.ts'
import { Alert, Await, Empty, Loading } from '../ui/feedback.tsx'
import { IconButton } from '../ui/icon-button.tsx'
import { Switcher } from '../ui/layout.tsx'

/** What a preview puts before the path of a fault in the settings, as against one in the page. */
const IN_SETTINGS = 'settings.'
const MOST_NOTES = 5

export function SettingsScreen(): ReactNode {
  // A new cache key each time, so that an edit starts from what the Worker has now.
  const opened = useSWRImmutable([SETTINGS_PATH, useId()], () => openDraft(SETTINGS_PATH))
  return <Await {...opened}>{(server) => <SettingsEditor server={server} />}</Await>
}

function SettingsEditor({ server }: { server: OnServer }): ReactNode {
  const draft = useSharedDraft(SETTINGS_PATH, server)
  const mayEdit = useMay('editor')
  const schema = useBodySchema('put', '/settings/{name}')
  const publishing = useAction(draft.document)
  const [section, setSection] = useState<Section>('Site')
  const [isNarrow, setNarrow] = useState(false)
  const [chosen, setChosen] = useState<Viewer>({ vars: {}, variants: {} })
  const sample = useSamplePage()
  const viewer = useMemo(() => ({ ...chosen, vars: { ...sample.vars, ...chosen.vars } }), [chosen, sample.vars])
  const preview = usePreview(sample.page, viewer, draft.document)
  const { html, refusal, origin } = preview.explained ?? {}

  const issues = (preview.error?.issues ?? []).flatMap(({ path, message }) => {
    if (path.startsWith(IN_SETTINGS)) return [{ path: path.slice(IN_SETTINGS.length), message }]
    return path === 'layout' && !sample.page.layout ? [{ path, message }] : []
  })
  const unplaced = issues.length > 0 || preview.error?.status === 401 ? undefined : preview.error

  return (
    <Issues value={[...issues, ...(publishing.error?.issues ?? [])]}>
      <Toolbar kind="settings" name="site" draft={draft} viewer={chosen} publishing={publishing} />
      <div className="settings">
        <section className="outline" aria-label="Settings">
          <div className="bar">
            <Switcher label="Section" options={[...SECTIONS]} value={section} onChange={setSection} />
          </div>
          <div className="panel">
            <fieldset className="editable" disabled={!mayEdit}>
              {schema ? <SettingsForm schema={schema} draft={draft} section={section} /> : <Loading />}
            </fieldset>
          </div>
        </section>
        <section className="stage" aria-label="Page">
          <div className="bar">
            {sample.names.length > 0 && (
              <select
                aria-label="Page to preview"
                value={sample.name}
                onChange={({ target }) => sample.choose(target.value)}
              >
                {sample.names.map((name) => (
                  <option key={name}>{name}</option>
                ))}
              </select>
            )}
            <span className="grow" />
            <LanguageChoice languages={languagesOf(sample.page, draft.document)} viewer={chosen} onChange={setChosen} />
            <IconButton icon={Smartphone} label="Phone width" pressed={isNarrow} onClick={() => setNarrow(!isNarrow)} />
          </div>
          <Alert error={publishing.error ?? sample.error ?? unplaced} />
          <div className="canvas">
            {html !== undefined ? (
              <PreviewFrame html={html} originPath={origin?.path} isNarrow={isNarrow} />
            ) : refusal || preview.error ? (
              <Empty title="Nothing to show">
                {refusal ? `${refusal}. Choose another page.` : 'The preview comes once the page renders.'}
              </Empty>
            ) : (
              <Loading />
            )}
          </div>
          <div aria-live="polite">
            {issues.length > 0 && (
              <div className="alert notes bad">
                {issues.slice(0, MOST_NOTES).map(({ path, message }) => (
                  <button key={path + message} type="button" onClick={() => setSection(sectionOf(path))}>
                    <code>{path}</code> {message}
                  </button>
                ))}
              </div>
            )}
          </div>
        </section>
      </div>
    </Issues>
  )
}

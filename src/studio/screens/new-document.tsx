import { type ReactNode, useState } from 'react'
import { useLocation } from 'wouter'
import { defaultRoute, routeFault } from '../../core/paths/route.ts'
import type { Properties } from '../../core/values/values.ts'
import { ApiError, pathOf } from '../api/client.ts'
import { loadVersion } from '../api/drafts.ts'
import { useListing } from '../api/hooks.ts'
import { TemplateChoice } from '../catalogue/template-choice.tsx'
import { BLANK, copyAs, type Template } from '../catalogue/templates.ts'
import { hasDraft, startDraft } from '../editor/use-draft.ts'
import { Labelled } from '../forms/inputs.tsx'
import { FormDialog } from '../ui/dialog.tsx'
import { NameField } from '../ui/name-field.tsx'

interface Fresh {
  name: string
  template?: Template
  copyOf?: string
  /** Set for an overlay: its route, which is empty until one is typed. */
  overlayAt?: string
}

interface Props {
  kind: 'pages' | 'partials'
  /** The name of the document to start from. */
  copyOf?: string
  onClose(): void
}

export function NewDocumentDialog({ kind, copyOf, onClose }: Props): ReactNode {
  const [fresh, setFresh] = useState<Fresh>({ name: copyOf ? `${copyOf}-copy` : '', copyOf })
  const [, navigate] = useLocation()
  const one = kind.slice(0, -1)
  const others = useListing(kind).data ?? []
  const offersStarts = kind === 'pages' && !copyOf

  /** Opens the editor on a draft. Nothing is live until it is published from there. */
  async function create(): Promise<void> {
    const { name } = fresh
    const path = pathOf(kind, name)
    if ((await loadVersion(path)).revision > 0) throw new ApiError(409, `There is already a ${one} named ${name}`)
    if (await hasDraft(path)) throw new ApiError(409, `There is already an unpublished ${one} named ${name}`)
    startDraft(path, await firstVersion(kind, fresh))
    navigate(path)
  }

  return (
    <FormDialog
      title={copyOf ? `Duplicate ${copyOf}` : `New ${one}`}
      wide={offersStarts}
      submit="Create"
      onSubmit={create}
      onClose={onClose}
    >
      <NameField
        value={fresh.name}
        hint={
          kind === 'pages' && fresh.overlayAt === undefined
            ? `It will be at /${fresh.name || 'name'} once you publish it.`
            : undefined
        }
        onChange={(name) => setFresh({ ...fresh, name })}
      />
      {offersStarts && fresh.overlayAt === undefined && (
        <>
          <TemplateChoice
            value={fresh.copyOf ? undefined : (fresh.template ?? BLANK)}
            onChange={(template) => setFresh({ ...fresh, template, copyOf: undefined })}
          />
          {others.length > 0 && (
            <Labelled label="Or copy a page" hint="The copy gets its own address, and its tests are counted apart.">
              {(control) => (
                <select
                  {...control}
                  value={fresh.copyOf ?? ''}
                  onChange={({ target }) => setFresh({ ...fresh, copyOf: target.value || undefined })}
                >
                  <option value="">None</option>
                  {others.map(({ name }) => (
                    <option key={name}>{name}</option>
                  ))}
                </select>
              )}
            </Labelled>
          )}
        </>
      )}
      {offersStarts && (
        <label className="check">
          <input
            type="checkbox"
            checked={fresh.overlayAt !== undefined}
            onChange={({ target }) => setFresh({ ...fresh, overlayAt: target.checked ? '' : undefined })}
          />
          An overlay, which changes a page of your existing site
        </label>
      )}
      {fresh.overlayAt !== undefined && (
        <Labelled label="Route" hint="The path of that page, such as /pricing, or /shop/:sku for many pages.">
          {(control) => (
            <input
              {...control}
              placeholder={defaultRoute(fresh.name || 'name')}
              value={fresh.overlayAt}
              onChange={({ target }) => setFresh({ ...fresh, overlayAt: target.value })}
            />
          )}
        </Labelled>
      )}
    </FormDialog>
  )
}

async function firstVersion(
  kind: Props['kind'],
  { name, template = BLANK, copyOf, overlayAt }: Fresh,
): Promise<Properties> {
  if (overlayAt !== undefined) {
    const route = overlayAt.trim() || defaultRoute(name)
    const fault = routeFault(route)
    if (fault) throw new ApiError(422, fault)
    return { route, overlay: true, blocks: [] }
  }
  if (copyOf) return copyAs(name, (await loadVersion(pathOf(kind, copyOf))).document)
  return { ...(kind === 'pages' && { title: name }), blocks: template.blocks() }
}

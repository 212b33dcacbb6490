import { type ReactNode, useState } from 'react'
import { useLocation } from 'wouter'
import { defaultRoute, routeFault } from '../../core/paths/route.ts'
import { omit } from '../../core/values/values.ts'
import { ApiError, pathOf } from '../api/client.ts'
import { loadVersion } from '../editor/toolbar.tsx'
import { hasDraft, startDraft } from '../editor/use-draft.ts'
import { Labelled } from '../forms/inputs.tsx'
import { FormDialog } from '../ui/dialog.tsx'
import { NameField } from '../ui/name-field.tsx'

interface Fresh {
  name: string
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

  /** Opens the editor on a draft. Nothing is live until it is published from there. */
  async function create({ name, copyOf, overlayAt }: Fresh): Promise<void> {
    const path = pathOf(kind, name)
    if ((await loadVersion(path)).revision > 0) throw new ApiError(409, `There is already a ${one} named ${name}`)
    if (copyOf && hasDraft(path)) throw new ApiError(409, `There is already an unpublished ${one} named ${name}`)
    if (overlayAt !== undefined) {
      const route = overlayAt.trim() || defaultRoute(name)
      const fault = routeFault(route)
      if (fault) throw new ApiError(422, fault)
      if (hasDraft(path)) throw new ApiError(409, `There is already an unpublished ${one} named ${name}`)
      startDraft(path, { route, overlay: true, blocks: [] })
      return navigate(path)
    }
    const source = copyOf
      ? (await loadVersion(pathOf(kind, copyOf))).document
      : { ...(kind === 'pages' && { title: name }), blocks: [] }
    // A copy needs a route of its own, with the params that its blocks may read.
    const params = String(source.route ?? '').match(/\/:[^/]+/g)
    if (!hasDraft(path))
      startDraft(path, params ? { ...source, route: `/${name}${params.join('')}` } : omit(source, ['route']))
    navigate(path)
  }

  return (
    <FormDialog
      title={fresh.copyOf ? `Duplicate ${fresh.copyOf}` : `New ${one}`}
      submit="Create"
      onSubmit={() => create(fresh)}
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
      {kind === 'pages' && !fresh.copyOf && (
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

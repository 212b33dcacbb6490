import * as v from 'valibot'
import { type Explained, ExplainedSchema, RenderedPageSchema } from '../../api/preview.ts'
import { isRecord, type Properties, textAt } from '../../core/values/values.ts'
import { SiteTexts } from '../../generation/site-texts.ts'
import { checkForVisitor } from '../../render/check/check-for-visitor.ts'
import { partialsFrom } from '../../render/check/check-page.ts'
import type { Visitor } from '../../render/context/visitor.ts'
import { BadRequestError, queryValues, standInVisitor } from '../../render/context/visitor.ts'
import { explain } from '../../render/explain.ts'
import { parsePage } from '../../render/page/parse-page.ts'
import { examplePath, Router, splitPath } from '../../render/page/route.ts'
import { NO_ROW, type PageRender, startRender } from '../../render/page-render.ts'
import { describePlan } from '../../render/plan/summary.ts'
import type { Settings } from '../../render/site/settings.ts'
import { parseSettings } from '../../render/site/settings.ts'
import { siteStore } from '../../store/env.ts'
import type { SiteCache } from '../../store/isolate/site-cache.ts'
import { SETTINGS } from '../../store/record/record-view.ts'
import type { Env } from '../env.ts'
import type { WorkerOptions } from '../options.ts'
import { chooseFormat } from '../pages/format.ts'
import { CONTENT_TYPES } from '../pages/responses.ts'
import { readValid } from './body.ts'
import { defineOperation, type Operation } from './operation.ts'
import { previewOnOrigin } from './preview-on-origin.ts'
import { Problem, toIssues } from './problem.ts'

const PreviewSchema = v.strictObject({
  page: v.nonNullish(v.unknown()),
  vars: v.optional(v.custom<Properties>(isRecord, 'Expected an object')),
  /** The variant to show, by experiment key. */
  variants: v.optional(v.record(v.string(), v.string())),
  /** Settings to use instead of the live ones. */
  settings: v.optional(v.unknown()),
  /** For an overlay: the path of the origin's page to show it on. Without it, that of its route. */
  path: v.optional(v.pipe(v.string(), v.startsWith('/', 'A path starts with "/"'))),
  explain: v.optional(v.boolean()),
  /** Calls the models, and waits for them. Without it, their blocks show their fallbacks. */
  generate: v.optional(v.boolean()),
})

export function previewOperation(site: SiteCache, options: WorkerOptions): Operation {
  return defineOperation({
    method: 'post',
    path: '/render',
    summary: 'Render a page without storing it',
    body: PreviewSchema,
    responses: { 200: { json: v.union([RenderedPageSchema, ExplainedSchema]), otherTypes: ['text/html'] } },
    async handle(c) {
      const {
        page,
        settings: draftSettings,
        vars,
        variants,
        path,
        explain: traced,
        generate,
      } = await readValid(c.req.raw, PreviewSchema)
      const visitor = visitorAt(path, page, vars)
      const access = {
        env: c.env,
        request: c.req.raw,
        time: Date.now(),
        waitUntil: (work: Promise<unknown>) => c.executionCtx.waitUntil(work),
      }
      const extra = { env: c.env, variants, texts: generate ? new SiteTexts(site.texts, access) : undefined }
      const { settings, faults: settingsFaults } = parseSettings(
        draftSettings ?? JSON.parse((await siteStore(c.env).get(SETTINGS))?.body ?? 'null'),
      )
      if (draftSettings !== undefined && settingsFaults.length > 0) {
        const placed = settingsFaults.map((fault) => ({ ...fault, path: ['settings', ...fault.path] }))
        throw new Problem(422, 'The settings have faults', placed)
      }
      const stored = await fetchPartials(page, settings, c.env)
      const partials = partialsFrom((name) => stored.get(name))
      const data = site.data.host(access)
      const { plan, faults, warnings } = await checkForVisitor(page, visitor, data, {
        ...options,
        partials,
        settings,
        extra,
        traced,
      })
      if (!plan || faults.length > 0) throw new Problem(422, 'The page has faults', faults)
      const start = async (): Promise<PageRender> => {
        const render = await startRender(plan, visitor, { data, extra })
        if (render) return render
        throw new Problem(404, NO_ROW)
      }
      const onOrigin = async (markup: string): Promise<Pick<Explained, 'html' | 'origin'>> => {
        if (!plan.overlay) return { html: markup }
        const at = path ?? examplePath(plan.page.route)
        if (!at)
          throw new Problem(409, `Give a "path" that matches ${plan.page.route}, to see the overlay on that page`)
        return previewOnOrigin(markup, plan.overlay, at, c)
      }
      if (traced) {
        // Even a visitor who would be turned away has an explanation, which tells an editor what to supply.
        const explained = await start()
          .then((render) => explain(render, visitor.time))
          .then(async (found) => ({ ...found, ...(await onOrigin(found.html)) }))
          .catch((error: unknown) => {
            if (!(error instanceof Problem || error instanceof BadRequestError)) throw error
            return {
              refusal: error.message,
              explain: { ...describePlan(plan, visitor.time), experiments: [], blocks: [] },
            }
          })
        return { status: 200, body: { ...explained, warnings: toIssues(warnings) } satisfies Explained }
      }
      const render = await start()
      const format = chooseFormat(c.req.header('accept') ?? null, c.req.query('_format'))
      const headers = { 'content-security-policy': plan.securityPolicy }
      if (format !== 'html') return { status: 200, body: await render.tree(), headers }
      return c.body((await onOrigin(await render.html())).html ?? '', 200, {
        ...headers,
        'content-type': CONTENT_TYPES.html,
      })
    },
  })
}

/** A stand-in who asks for a path, and so has its params and its query. */
function visitorAt(path: string | undefined, page: unknown, vars: Properties | undefined): Visitor {
  if (!path) return standInVisitor(vars)
  const { pathname, searchParams } = new URL(`https://preview.invalid${path}`)
  const [match] = new Router([textAt(page, 'route') ?? '/']).match(splitPath(pathname))
  return standInVisitor(vars, pathname, { param: match?.params, query: queryValues(searchParams) })
}

/** The stored partials that a page includes, fetched a level at a time. */
async function fetchPartials(page: unknown, settings: Settings, env: Env): Promise<Map<string, unknown>> {
  const stored = new Map<string, unknown>()
  const partials = partialsFrom((name) => stored.get(name))
  for (;;) {
    const wanted = parsePage(page, { partials, settings }).page.partials.filter((name) => !stored.has(name))
    if (wanted.length === 0) return stored
    for (const name of wanted) {
      const found = await siteStore(env).get({ kind: 'partials', name })
      stored.set(name, found && JSON.parse(found.body))
    }
  }
}

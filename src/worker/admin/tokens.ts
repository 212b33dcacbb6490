import * as v from 'valibot'
import { NewTokenSchema, SessionSchema, TokenSchema } from '../../api/team.ts'
import { ROLES } from '../../core/team/roles.ts'
import { digest } from '../../core/text/digest.ts'
import { nameFault } from '../../core/text/name-fault.ts'
import { siteStore } from '../../store/env.ts'
import { newToken } from './auth.ts'
import { readValid } from './body.ts'
import type { Operation } from './operation.ts'
import { defineOperation } from './operation.ts'
import { Problem } from './problem.ts'

// They stand for EDGEBLOCKS_TOKEN and for runs, as the authors of revisions.
const RESERVED = ['admin', 'run']

const RequestSchema = v.strictObject({
  name: v.pipe(
    v.string(),
    v.check((name) => !nameFault(name), 'Expected up to 100 letters, digits, "_", "." and "-"'),
    v.check((name) => !RESERVED.includes(name.toLowerCase()), `The names ${RESERVED.join(' and ')} are taken`),
  ),
  role: v.picklist(ROLES),
})

export const tokenOperations: Operation[] = [
  defineOperation({
    method: 'get',
    path: '/session',
    summary: 'Get the name and the role of the caller',
    role: 'viewer',
    responses: { 200: SessionSchema },
    handle: (c) => ({ status: 200, body: c.var.caller }),
  }),
  defineOperation({
    method: 'get',
    path: '/tokens',
    summary: 'List the team’s tokens, without the tokens themselves',
    role: 'admin',
    responses: { 200: v.object({ items: v.array(TokenSchema) }) },
    handle: async ({ env }) => ({ status: 200, body: { items: await siteStore(env).listTokens() } }),
  }),
  defineOperation({
    method: 'post',
    path: '/tokens',
    summary: 'Make a token. This answer is the only place where it is ever shown',
    role: 'admin',
    body: RequestSchema,
    responses: { 201: NewTokenSchema },
    async handle(c) {
      const { name, role } = await readValid(c.req.raw, RequestSchema)
      const token = newToken()
      const added = await siteStore(c.env).addToken({ name, role, author: c.var.caller.name }, await digest(token))
      if (!added) throw new Problem(409, `There is a token named "${name}" already`)
      return { status: 201, body: { ...added, token } }
    },
  }),
  defineOperation({
    method: 'delete',
    path: '/tokens/:name',
    summary: 'End a token, at once',
    role: 'admin',
    responses: { 204: null },
    async handle({ env, req }) {
      const name = req.param('name') ?? ''
      if (!(await siteStore(env).removeToken(name))) throw new Problem(404, 'There is no token of that name')
      return { status: 204, body: null }
    },
  }),
]

import * as v from 'valibot'
import { defineOperation } from '../../src/worker/admin/operation.ts'

const route = { method: 'get', path: '/count', role: 'viewer' as const, summary: 'Count' } as const
const Count = v.object({ n: v.number() })
const responses = { 200: Count, 204: null }

defineOperation({ ...route, responses, handle: async () => ({ status: 200, body: { n: 1 } }) })
defineOperation({ ...route, responses, handle: () => ({ status: 204, body: null }) })
defineOperation({ ...route, responses: { 200: { json: Count, otherTypes: ['text/csv'] } }, handle: (c) => c.text('1') })
// @ts-expect-error the body has another shape
defineOperation({ ...route, responses, handle: () => ({ status: 200, body: { n: '1' } }) })
// @ts-expect-error the status is not declared
defineOperation({ ...route, responses, handle: () => ({ status: 201, body: { n: 1 } }) })
// @ts-expect-error the body belongs to another status
defineOperation({ ...route, responses, handle: () => ({ status: 204, body: { n: 1 } }) })
// @ts-expect-error a ready-made response would escape the check
defineOperation({ ...route, responses, handle: (c) => c.json({ n: 1 }) })

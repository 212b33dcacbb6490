import type * as v from 'valibot'
import type { OpenApi, OpenApiOperation, OpenApiResponse } from '../../api/openapi.ts'
import { ProblemSchema } from '../../api/problem.ts'
import { describeSchema } from '../../core/registry/json-schema.ts'
import { type Operation, RAW_BYTES, type Responses } from './operation.ts'

const DESCRIPTIONS: Record<string, string> = {
  200: 'OK',
  201: 'Created',
  202: 'Accepted',
  204: 'No Content',
} satisfies Record<keyof Responses, string>
const PROBLEM = { $ref: '#/components/responses/Problem' }

/** The OpenAPI document of the operations, from the schemas of their requests and responses. */
export function describeApi(operations: readonly Operation[]): OpenApi {
  const paths: OpenApi['paths'] = {}
  for (const operation of operations) {
    const path = `/_api${operation.path.replace(/:(\w+)(\{.*?\})?/g, '{$1}')}`
    paths[path] = { ...paths[path], [operation.method]: describeOperation(operation) }
  }
  const problem = { 'application/problem+json': { schema: describeSchema(ProblemSchema) } }
  return {
    openapi: '3.1.0',
    info: { title: 'edgeblocks admin API', version: '1' },
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: {
        Problem: { description: 'The request was refused (4XX), or could not be completed (5XX)', content: problem },
      },
    },
  }
}

function describeOperation({ path, summary, role, query, body, responses }: Operation): OpenApiOperation {
  const inPath = [...path.matchAll(/:(\w+)/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }))
  const inQuery = Object.entries(query?.entries ?? {}).map(([name, schema]) => ({
    name,
    in: 'query',
    schema: describeSchema(schema),
  }))
  const successes = Object.entries(responses).map(([status, declared]) => [status, describeResponse(status, declared)])
  return {
    summary,
    'x-role': role,
    parameters: [...inPath, ...inQuery],
    requestBody: body && { required: true, content: describeBody(body) },
    responses: { ...Object.fromEntries(successes), '4XX': PROBLEM, '5XX': PROBLEM },
  }
}

function describeResponse(status: string, declared: Responses[keyof Responses]): OpenApiResponse {
  const description = DESCRIPTIONS[status]
  if (!declared) return { description }
  const { json, otherTypes } = 'json' in declared ? declared : { json: declared, otherTypes: [] }
  const asText = otherTypes.map((type) => [type, { schema: { type: 'string' } }])
  return {
    description,
    content: { ...Object.fromEntries(asText), ...describeBody(json) },
  }
}

function describeBody(schema: v.GenericSchema): NonNullable<OpenApiResponse['content']> {
  return schema === RAW_BYTES ? { '*/*': { schema: {} } } : { 'application/json': { schema: describeSchema(schema) } }
}

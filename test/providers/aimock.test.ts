import { LLMock } from '@copilotkit/aimock'
import { chat } from 'edgeblocks'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'

const mock = new LLMock({ port: 0, host: '127.0.0.1' })
const TEXT = 'Grüße from the kettle ☕, in several pieces.'
const tools = [{ type: 'function', function: { name: 'depth', parameters: { type: 'object' } } }]

beforeAll(async () => {
  mock.addFixture({
    match: { predicate: ({ messages }) => messages.at(-1).role === 'tool' },
    response: { content: 'Six metres.' },
  })
  mock.onMessage('hello', { content: TEXT }, { chunkSize: 5 })
  mock.onMessage('think', { content: 'Yes.', reasoning: 'Let me see.' })
  mock.onMessage('sound', { toolCalls: [{ name: 'depth', arguments: '{"at":"pier"}' }] })
  mock.onMessage('cut', { content: TEXT }, { chunkSize: 2, latency: 5, truncateAfterChunks: 5 })
  await mock.start()
})
afterAll(() => mock.stop())

describe.each([
  ['openai/gpt-test', '/v1'],
  ['anthropic/claude-test', ''],
  ['gemini/gemini-test', '/v1beta'],
])('%s', (model, path) => {
  const ask = (content, options = {}, more = {}) =>
    chat(
      { model, apiBase: mock.url + path, apiKey: 'key', retries: 0, messages: [{ role: 'user', content }], ...more },
      options,
    )

  test('answers whole, and piece by piece', async () => {
    const pieces = []
    for (const options of [{}, { onText: (piece) => pieces.push(piece) }]) {
      expect((await ask('hello', options)).choices).toMatchObject([
        { message: { content: TEXT, tool_calls: null }, finish_reason: 'stop' },
      ])
    }
    expect([pieces.join(''), pieces.length > 3]).toEqual([TEXT, true])
  })

  test('keeps reasoning apart from the text', async () => {
    const pieces = []
    const { choices } = await ask('think', { onText: (piece) => pieces.push(piece) })
    expect([pieces.join(''), choices[0].message.reasoning_content]).toEqual(['Yes.', 'Let me see.'])
  })

  test.each([false, true])('calls a tool and takes its result, streamed: %s', async (stream) => {
    const { message } = (await ask('sound', { stream }, { params: { tools } })).choices[0]
    const [call] = message.tool_calls
    expect([call.function.name, JSON.parse(call.function.arguments)]).toEqual(['depth', { at: 'pier' }])
    const messages = [
      { role: 'user', content: 'sound' },
      message,
      { role: 'tool', tool_call_id: call.id, content: '6' },
    ]
    expect((await ask('', { stream }, { messages, params: { tools } })).choices[0].message.content).toBe('Six metres.')
  })

  test('gives n answers by several calls', async () => {
    expect((await ask('hello', {}, { params: { n: 3 } })).choices).toHaveLength(3)
  })

  test('fails on a cut stream, and gets over a 500', async () => {
    await expect(ask('cut', { stream: true })).rejects.toMatchObject({ name: 'ProviderError', kind: 'temporary' })
    mock.nextRequestError(500)
    expect((await ask('hello', {}, { retries: 1 })).choices[0].message.content).toBe(TEXT)
  })
})

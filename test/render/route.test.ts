import fc from 'fast-check'
import { expect, test } from 'vitest'
import { literalRoute, normaliseRoute, Router, routeFault, splitPath } from '../../src/core/paths/route.ts'
import { atLeast } from '../support/fuzz.ts'

test('from the left, a literal segment beats a param', () => {
  const router = new Router(['/:a/:b', '/:a/new', '/shop/:sku', '/shop/new', '/shop'])
  expect(router.match(splitPath('/shop/new/')).map(({ route }) => route)).toEqual([
    '/shop/new',
    '/shop/:sku',
    '/:a/new',
    '/:a/:b',
  ])
  expect(router.match(splitPath('/shop/a%2Fb%zz'))[0].params).toEqual(new Map([['SKU', 'a%2Fb%zz']]))
  expect(router.match(splitPath('/shop//'))).toEqual([])
})

test.each(['shop', '/_api', '/a//b', '/:', '/:a/:A', '/a?b', '/a/*', '/..', `/${'é'.repeat(300)}`])(
  '%s is no route',
  (route) => {
    expect(routeFault(route)).toBeTypeOf('string')
  },
)

test('an accepted route is found by its own path, and any other text is harmless', () => {
  const piece = fc.constantFrom(
    '/',
    '/',
    'a',
    'é',
    ':p',
    ':q',
    '%',
    '%2F',
    '%C3%A9',
    '%3A',
    '%25',
    '.',
    '_',
    ' ',
    '\ud800',
  )
  let accepted = 0
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 8 }), (pieces) => {
      const written = `/${pieces.join('')}`
      literalRoute(splitPath(written))
      if (routeFault(written)) return
      accepted++
      const route = normaliseRoute(written)
      expect([routeFault(route), normaliseRoute(route)]).toEqual([undefined, route])
      const path = encodeURI(route.replace(/\/:\w+/g, '/value'))
      expect(new Router([route]).match(splitPath(path))).toMatchObject([{ route }])
    }),
    atLeast(3000),
  )
  expect(accepted).toBeGreaterThan(300)
})

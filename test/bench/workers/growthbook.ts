import { handleRequest } from '@growthbook/edge-cloudflare'

// What the visual editor saves. Everyone gets the variation that changes the page, as with the other contenders.
const change = { selector: '#promo', action: 'set', attribute: 'html', value: '<p>Welcome back</p>' }
const payload = {
  features: {},
  experiments: [
    {
      key: 'promo',
      hashAttribute: 'id',
      hashVersion: 2,
      urlPatterns: [{ type: 'simple', include: true, pattern: '/pricing' }],
      weights: [0, 1],
      variations: [{ domMutations: [] }, { domMutations: [change] }],
    },
  ],
}

export default { fetch: (request, env) => handleRequest(request, env, { payload }) }

import proxy from './proxy.ts'

const banner = { element: (promo) => void promo.setInnerContent('<p>Welcome back</p>', { html: true }) }

export default {
  async fetch(request, env) {
    const response = await proxy.fetch(request, env)
    const isPro = /(^|; )plan=pro(;|$)/.test(request.headers.get('cookie') ?? '')
    return isPro ? new HTMLRewriter().on('#promo', banner).transform(response) : response
  },
}

/**
 * Answers whether each `select` of the query matches an element of the body. It runs in workerd, since
 * only HTMLRewriter reads a page as an overlay will: it adds no `tbody`, for one.
 */
export default {
  async fetch(request: Request): Promise<Response> {
    const selectors = new URL(request.url).searchParams.getAll('select')
    const found = selectors.map(() => false)
    const rewriter = new HTMLRewriter()
    for (const [index, selector] of selectors.entries()) {
      rewriter.on(selector, {
        element() {
          found[index] = true
        },
      })
    }
    await rewriter.transform(new Response(request.body)).arrayBuffer()
    return Response.json(found)
  },
}

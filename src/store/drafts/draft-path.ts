/** What the path of every preview link starts with. */
export const DRAFT_PATH = '/_draft/'

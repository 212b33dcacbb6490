import { Hono } from 'hono'
import { flatDocument } from './flat-document.ts'

const document = flatDocument('standard', 'Ada 12345')

export default new Hono().get('/standard', (c) => c.html(document))

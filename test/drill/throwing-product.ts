import { defineBlock } from 'edgeblocks'

export * from '../support/faulty-product.ts'
export { default } from '../support/faulty-product.ts'

// It reads the path, so it runs for each visitor and not at publish.
defineBlock({ type: 'throws', reads: ['path'], prepare: () => Promise.reject(new Error('Thrown by the drill')) })

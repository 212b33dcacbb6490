// The library's entry under Node, where flows find their files on the disk and their keys in the environment.
import { fileURLToPath } from 'node:url'
import { host } from '../flow/host.ts'
import { diskStore } from './disk-store.ts'

export * from '../index.ts'

host.store = diskStore
host.env = process.env
host.builtInFlows = fileURLToPath(new URL('flows', import.meta.resolve('edgeblocks/package.json')))

// The library's entry under Node, where flows find their files on the disk and their keys in the environment.
import { join } from 'node:path'
import { host } from '../flow/host.ts'
import { diskStore } from './disk-store.ts'
import { PACKAGE_ROOT } from './own-package.ts'

export * from '../index.ts'

host.store = diskStore
host.env = process.env
host.builtInFlows = join(PACKAGE_ROOT, 'flows')

import type { SiteStore } from './site/site-store.ts'

/** The bindings that the stores need. */
export interface StoreEnv {
  SITE: KVNamespace
  STORE: DurableObjectNamespace<SiteStore>
}

/** The one object that is the record of the site. */
export function siteStore(env: StoreEnv): DurableObjectStub<SiteStore> {
  return env.STORE.getByName('site')
}

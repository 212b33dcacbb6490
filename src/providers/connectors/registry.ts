import { type Connector, ConnectorError } from './connector.ts'
import { genericHttp } from './generic-http.ts'
import { langflow } from './langflow.ts'
import { langgraph } from './langgraph.ts'

const connectors = new Map<string, Connector>([
  ['generic_http', genericHttp],
  ['langflow', langflow],
  ['langgraph', langgraph],
])

/** The connectors that an `AgentBlock` can name as its `agent_framework`. */
export const ConnectorRegistry = {
  register(name: string, connector: Connector): void {
    connectors.set(name, connector)
  },

  /** @throws ConnectorError listing the names. */
  get(name: string): Connector {
    const connector = connectors.get(name)
    if (!connector)
      throw new ConnectorError(`Unknown connector "${name}". Known: ${ConnectorRegistry.listAll().join(', ')}`)
    return connector
  },

  listAll: (): string[] => [...connectors.keys()].sort(),
}

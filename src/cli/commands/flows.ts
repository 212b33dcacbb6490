import { Command } from '@commander-js/extra-typings'
import { mapValues } from '../../core/values/values.ts'
import { FlowRegistry } from '../../flow/flow-registry.ts'
import { loadBlocks } from '../load-blocks.ts'
import { blocksOption, repeated, siteOption } from '../options.ts'
import { formatTable, print, printable, printJson, UserError } from '../output.ts'
import { openFlow, registerSiteFlows } from '../run/flow-source.ts'

export const flows = new Command('flows')
  .description('List the built-in flows and those of the site, search them, or describe one')
  .argument('[query]', 'a flow to describe, by id, name or file; or a word to search for')
  .option('--tag <tag>', 'only flows with this tag')
  .option('--author <text>', 'only flows whose author has this text')
  .option('--path <dir>', 'another folder to search; repeatable', repeated)
  .addOption(siteOption)
  .addOption(blocksOption)
  .option('--json', 'print JSON')
  .action(async (query = '', options) => {
    registerSiteFlows(options.site)
    for (const path of options.path ?? []) FlowRegistry.registerSearchPath(path)
    if (query && (/[\\/]|\.ya?ml$/.test(query) || (await FlowRegistry.getFlowPath(query)))) {
      await loadBlocks(options.site, options.blocks)
      const flow = await openFlow(query)
      const declared = mapValues(flow.parameters, (parameter, name) =>
        flow.secretParameters.includes(name) ? { ...parameter, default: null } : parameter,
      )
      if (options.json) return printJson({ ...flow.getInfo(), parameters: declared })
      const needs = flow.getDatasetRequirements()?.required_columns ?? []
      const parameters = Object.entries(declared).map(
        ([name, { default: initial }]) => `--param ${name}=${JSON.stringify(initial)}`,
      )
      return print(
        printable(
          [
            flow.printInfo(),
            ...(needs.length > 0 ? [`Needs the columns: ${needs.join(', ')}`] : []),
            ...parameters,
          ].join('\n'),
        ),
      )
    }
    const matching = (await FlowRegistry.searchFlows({ tag: options.tag, author: options.author })).map(
      ({ name }) => name,
    )
    const found = (await FlowRegistry.discoverFlows()).filter(
      (flow) =>
        matching.includes(flow.name) && Object.values(flow).join(' ').toLowerCase().includes(query.toLowerCase()),
    )
    if (options.json) return printJson(found)
    if (found.length === 0) throw new UserError('No flow matches')
    print(
      printable(
        formatTable(
          found.map(({ id, tags, description }) => [id, tags.join(', '), description.trim().replace(/\s+/g, ' ')]),
        ),
      ),
    )
  })

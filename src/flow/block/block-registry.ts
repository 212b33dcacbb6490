import { nearest } from '../../core/faults/suggest.ts'
import { createLogger } from '../../core/logging/log.ts'
import { readOptions } from '../../core/logging/read-options.ts'
import {
  type Definition,
  deprecationNotice,
  findDefinition,
  listDefinitions,
  register,
} from '../../core/registry/registry.ts'
import { mapValues, type Properties } from '../../core/values/values.ts'
import { quoted } from '../errors.ts'
import { type Files, normalisePath, readText, toStore } from '../host.ts'
import { KeyError, ValueError } from '../python/errors.ts'
import { isRowDefinition, type RowDefinition } from './definition.ts'
import { retiredNotice } from './retired-types.ts'
import { RowBlock } from './row-block.ts'

export interface BlockListing {
  name: string
  category: string
  description: string
  deprecated: boolean
  replacement: string | null
}

/**
 * Makes a row block of a registered type. `files` maps the paths of its prompt files to their text.
 * @throws KeyError for an unknown type; ValidationError for a bad configuration.
 * @example
 * const block = await createRowBlock('RenameColumnsBlock', { block_name: 'rename', input_cols: { a: 'b' } })
 * await block.run([{ a: 1 }]) // [{ b: 1 }]
 */
export async function createRowBlock(
  type: string,
  config: Properties,
  options: { files?: Files } = {},
): Promise<RowBlock> {
  const store = toStore(readOptions(options, 'files', 'createRowBlock').files)
  return RowBlock.create(findRowDefinition(type), config, (path) => readText(store, normalisePath(path)))
}

export function findRowDefinition(type: string): RowDefinition {
  const definition = findDefinition(type)
  if (!isRowDefinition(definition)) {
    const retired = retiredNotice(type)
    if (retired) throw new KeyError(retired)
    const known = listDefinitions()
      .filter(isRowDefinition)
      .map((other) => other.type)
    const near = nearest(type, known)
    throw new KeyError(
      `Unknown block type "${type}". ${near.length > 0 ? `Did you mean ${quoted(near)}? ` : ''}Known: ${known.join(', ')}`,
    )
  }
  const notice = deprecationNotice(definition)
  if (notice) createLogger('registry').warn(notice)
  return definition
}

/**
 * Lists and looks up the registered types, of page blocks and row blocks alike.
 * @example
 * const names = BlockRegistry.listBlocks()
 */
export const BlockRegistry = {
  /**
   * Registers what `defineRowBlock` returned under a further name.
   * @example
   * BlockRegistry.register('Shout', upperCaseBlock, { category: 'transform' })
   */
  register(name: string, block: unknown, about: Partial<Omit<BlockListing, 'name'>> = {}): void {
    if (!name.trim() || findDefinition(name)) throw new ValueError(`The block name "${name}" is empty or taken`)
    if (!isRowDefinition(block)) throw new ValueError('Only what defineRowBlock returns can be registered')
    readOptions(about, 'name category description deprecated replacement', 'register')
    register({ ...block, ...about, replacement: about.replacement ?? undefined, type: name })
  },

  /**
   * Describes one type.
   * @throws KeyError with similar names.
   * @example
   * const { category, description } = BlockRegistry.get('LLMChatBlock')
   */
  get(name: string): BlockListing {
    const definition = findDefinition(name)
    return toListing(definition?.kind === 'block' ? definition : findRowDefinition(name))
  },

  /**
   * Sorted names: all, those of one category, or by category.
   * @example
   * const parsers = BlockRegistry.listBlocks({ category: 'parsing' })
   */
  listBlocks(
    options: { category?: string; grouped?: boolean; includeDeprecated?: boolean } = {},
  ): string[] | Record<string, string[]> {
    const {
      category,
      grouped = false,
      includeDeprecated = true,
    } = readOptions(options, 'category grouped includeDeprecated', 'listBlocks')
    const blocks = listDefinitions()
      .map(toListing)
      .filter(({ deprecated }) => includeDeprecated || !deprecated)
    const names = (listed: BlockListing[] = []): string[] => listed.map(({ name }) => name)
    if (category === undefined)
      return grouped
        ? mapValues(
            Object.groupBy(blocks, (block) => block.category),
            names,
          )
        : names(blocks)
    if (!BlockRegistry.categories().includes(category))
      throw new KeyError(`Unknown category "${category}". Known: ${BlockRegistry.categories().join(', ')}`)
    return names(blocks.filter((block) => block.category === category))
  },

  /**
   * The sorted names of the categories in use.
   * @example
   * BlockRegistry.categories().includes('llm') // true
   */
  categories: (): string[] =>
    [...new Set(listDefinitions().map((definition) => toListing(definition).category))].sort(),

  /**
   * Everything registered, by category and then name.
   * @example
   * console.table(BlockRegistry.discoverBlocks())
   */
  discoverBlocks: (): BlockListing[] =>
    listDefinitions()
      .map(toListing)
      .sort((a, b) => a.category.localeCompare(b.category)),
}

function toListing({
  type,
  category = 'custom',
  description = '',
  deprecated = false,
  replacement,
}: Definition): BlockListing {
  return { name: type, category, description, deprecated, replacement: replacement ?? null }
}

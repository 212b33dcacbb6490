import { LRUCache } from 'lru-cache'
import * as v from 'valibot'
import { MIB } from '../../core/limits.ts'
import { after, type MaybePromise } from '../../core/maybe-async.ts'
import { deepFreeze, type Properties } from '../../core/values.ts'
import { Part } from '../../render/data/part.ts'
import { chooseLookup, type DataSource, type DatasetView, type Lookup, query } from '../../render/data/query.ts'
import { bucketCount, HeadSchema, keyHash, type Manifest, toRows } from '../datasets/manifest.ts'
import { siteStore } from '../env.ts'
import { KEYS } from '../keys.ts'
import { type Access, KeyCache, type Parsed } from './key-cache.ts'
import type { SiteReader } from './site-reader.ts'

interface Head {
  manifest: Manifest
  /** The rows of a dataset that has only one part. */
  only: Part | undefined
}

// Parsed rows take about this many times the bytes of their JSON.
const INFLATION = 3
// One read of KV gives at most 100 keys and 25 MB, and what it gives is in memory all at once.
const PARTS_PER_READ = 64
const BYTES_PER_READ = 5 * MIB

/** An isolate's copies of datasets. Parts and indexes never change, so only a dataset's own key is rechecked. */
export class DataCache {
  readonly #heads: KeyCache<Head>
  readonly #parts = new LRUCache<string, Part>({ maxSize: 32 * MIB })
  readonly #buckets = new LRUCache<string, Map<number, number[]>>({ maxSize: 8 * MIB })
  readonly #results = new LRUCache<string, Properties[]>({ maxSize: 8 * MIB })

  constructor(reader: SiteReader) {
    this.#heads = new KeyCache(reader, 8 * MIB, parseHead)
  }

  /** The data of one request, which sees one revision of each dataset however many bindings it has. */
  source(access: Access): DataSource {
    const heads = new Map<string, MaybePromise<Head | undefined>>()
    return (binding, variables) => {
      if (!heads.has(binding.dataset))
        heads.set(binding.dataset, this.#heads.get(KEYS.dataset(binding.dataset), access))
      return after(heads.get(binding.dataset), (head) => {
        if (!head) return []
        const { id, bytes, rows: count } = head.manifest
        const view = this.#view(head, access)
        const lookup = chooseLookup(binding, view, variables)
        const { vars } = binding.where
        // A lookup of one row is as quick as its cache would be, and no two requests have the same `now`.
        if ((lookup && binding.one) || vars.has('NOW')) return query(binding, view, variables, lookup)
        const key = id + binding.key + JSON.stringify([...vars].map((name) => variables.get(name)))
        return (
          this.#results.get(key) ??
          after(query(binding, view, variables, lookup), (rows) => {
            this.#results.set(key, deepFreeze(rows), {
              size: 200 + 2 * key.length + Math.ceil((INFLATION * bytes * rows.length) / (count || 1)),
            })
            return rows
          })
        )
      })
    }
  }

  #view({ manifest, only }: Head, access: Access): DatasetView {
    const { id, columns, entries } = manifest
    return {
      columns,
      selectivity: (column) => entries[columns.indexOf(column)] ?? 0,
      partsFor: (lookup) => this.#partsFor(manifest, lookup, access),
      partsAtOnce: Math.min(Math.ceil((BYTES_PER_READ * manifest.parts) / (manifest.bytes || 1)), PARTS_PER_READ),
      read: (parts) =>
        only
          ? [only]
          : load(
              this.#parts,
              parts.map((part) => KEYS.part(id, part)),
              access,
              (text) => ({ value: toPart(columns, JSON.parse(text).cells), bytes: INFLATION * text.length }),
            ),
    }
  }

  #partsFor(manifest: Manifest, lookup: Lookup | undefined, access: Access): MaybePromise<number[]> {
    const column = lookup ? manifest.columns.indexOf(lookup.column) : -1
    const buckets = bucketCount(manifest, column)
    if (!lookup || buckets === 0) return Array.from({ length: manifest.parts }, (_, part) => part)
    const hash = keyHash(lookup.key)
    return after(
      load(this.#buckets, [KEYS.index(manifest.id, column, hash % buckets)], access, parseBucket),
      ([bucket]) => bucket?.get(hash) ?? [],
    )
  }
}

/** The values of keys that never change: from the cache, else from KV in one read. */
function load<T extends object>(
  cache: LRUCache<string, T>,
  keys: string[],
  { env }: Access,
  parse: (text: string) => Parsed<T>,
): MaybePromise<T[]> {
  const cached = keys.map((key) => cache.get(key))
  if (cached.every((value) => value !== undefined)) return cached
  const fetchMissing = async (): Promise<T[]> => {
    const missing = keys.filter((_key, index) => !cached[index])
    const texts = await env.SITE.get(missing, { cacheTtl: 3600 }).catch(() => undefined)
    const fetchOne = async (key: string): Promise<T> => {
      // KV may show a dataset's new key before its parts, and the record has them meanwhile.
      const text = texts?.get(key) ?? (await siteStore(env).valueOfKey(key))
      if (text === null) throw new Error(`${key} is no longer stored`)
      const { value, bytes } = parse(text)
      cache.set(key, value, { size: bytes })
      return value
    }
    return Promise.all(keys.map((key, index) => cached[index] ?? fetchOne(key)))
  }
  return fetchMissing()
}

function parseHead(text: string): Parsed<Head> {
  const { cells, ...manifest } = v.parse(HeadSchema, JSON.parse(text))
  return { value: { manifest, only: cells && toPart(manifest.columns, cells) }, bytes: INFLATION * text.length }
}

function toPart(columns: string[], cells: unknown[][]): Part {
  return new Part(deepFreeze(toRows(columns, cells)))
}

function parseBucket(text: string): Parsed<Map<number, number[]>> {
  const pairs: number[] = JSON.parse(text).pairs
  const bucket = new Map<number, number[]>()
  for (let at = 0; at < pairs.length; at += 2) {
    const [hash = 0, part = 0] = [pairs[at], pairs[at + 1]]
    const parts = bucket.get(hash)
    if (!parts) bucket.set(hash, [part])
    else if (parts.at(-1) !== part) parts.push(part)
  }
  return { value: bucket, bytes: 100 + 50 * pairs.length }
}

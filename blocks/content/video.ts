import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

/** A service whose videos play only in its own player. */
interface Player {
  site: RegExp
  origin: string
  /** The player's path for one of the site's addresses, if that names a video. */
  pathFor(url: URL): string | undefined
}

const PLAYERS: Player[] = [
  {
    site: /^https?:\/\/((www\.|m\.)?youtube(-nocookie)?\.com|youtu\.be)\//i,
    origin: 'https://www.youtube-nocookie.com',
    pathFor({ pathname, searchParams }) {
      const id = /^(?:\/(?:embed|shorts|live))?\/?([\w-]{11})\/?$/.exec(searchParams.get('v') ?? pathname)?.[1]
      const start = /^(\d+)s?$/.exec(searchParams.get('t') ?? searchParams.get('start') ?? '')?.[1]
      return id && `/embed/${id}${start ? `?start=${start}` : ''}`
    },
  },
  {
    // Vimeo also serves plain files, under these two paths.
    site: /^https?:\/\/(www\.|player\.)?vimeo\.com\/(?!external|progressive_redirect)/i,
    origin: 'https://player.vimeo.com',
    pathFor({ pathname, searchParams }) {
      // An unlisted video has a key after its number.
      const [, id, key = searchParams.get('h')] = /\/(\d+)(?:\/(\w+))?\/?$/.exec(pathname) ?? []
      return id && `/video/${id}?dnt=1${key ? `&h=${encodeURIComponent(key)}` : ''}`
    },
  },
]

export const video = defineBlock({
  type: 'video',
  category: 'content',
  description: 'A video file, or a video on YouTube or Vimeo.',
  replaceable: true,
  input: field.titled(
    'Video',
    v.strictObject({
      src: field.titled('Video', field.url({ media: 'video' }), {
        help: 'A file, or the address of a video on YouTube or Vimeo.',
      }),
      title: field.titled('Name for screen readers', v.optional(field.text(), 'Video')),
      caption: field.titled('Caption', v.optional(field.text())),
      poster: field.titled('Cover image', v.optional(field.url({ printed: true, media: 'image' })), {
        help: 'Shown until a file is played.',
        more: true,
      }),
      subtitles: field.titled('Subtitles', v.optional(field.url({ printed: true })), {
        help: 'A WebVTT file on this site.',
        more: true,
      }),
    }),
  ),
  facts(_properties, { src }) {
    const player = playerOf(src)
    return { loads: player ? { 'frame-src': player.origin } : { 'media-src': src } }
  },
  html({ src, title, caption, poster, subtitles }) {
    const embed = embedUrl(src)
    const screen = embed
      ? html`<iframe src="${embed}" title="${title}" loading="lazy" allow="fullscreen; picture-in-picture; encrypted-media" referrerpolicy="strict-origin-when-cross-origin"></iframe>`
      : html`<video src="${src}" poster="${poster}" aria-label="${title}" preload="${poster ? 'none' : 'metadata'}" controls playsinline>${
          subtitles && html`<track kind="captions" src="${subtitles}" default>`
        }</video>`
    return html`<figure class="eb-video">${screen}${caption !== undefined && html`<figcaption>${caption}</figcaption>`}</figure>`
  },
  css: `.eb-video{max-inline-size:48rem;margin:1.5rem 0}.eb-video figcaption{margin-block-start:.5rem;font-size:.95rem}\
.eb-video>:first-child{display:block;inline-size:100%;aspect-ratio:16/9;border:0;border-radius:var(--eb-radius);background:#000}`,
})

function playerOf(src: unknown): Player | undefined {
  return PLAYERS.find(({ site }) => typeof src === 'string' && site.test(src))
}

function embedUrl(src: string): string | undefined {
  const player = playerOf(src)
  if (!player) return undefined
  const path = player.pathFor(new URL(src))
  if (!path) throw new Error('"src" must be the address of one video, not of a channel or a list')
  return player.origin + path
}

import { defineBlock, field, html } from 'edgeblocks'
import * as v from 'valibot'

const pixels = v.optional(v.pipe(v.number(), v.integer(), v.minValue(1)))

export const image = defineBlock({
  type: 'image',
  category: 'content',
  description: 'An image, with a caption if you like.',
  input: field.titled(
    'Image',
    v.strictObject({
      src: field.titled('Image', field.url({ printed: true, media: 'image' })),
      alt: field.titled('Description', field.text(), {
        help: 'For those who cannot see it. Leave it empty if the image is only decoration.',
      }),
      caption: field.titled('Caption', v.optional(field.text())),
      width: field.titled('Width in pixels', pixels, {
        help: 'With the height, it keeps the page from jumping as the image loads.',
        more: true,
      }),
      height: field.titled('Height in pixels', pixels, { more: true }),
      loading: field.titled('When it loads', v.optional(v.picklist(['eager', 'lazy'])), {
        choices: { '': 'At once (default)', eager: 'At once', lazy: 'When it is scrolled to' },
        more: true,
      }),
    }),
  ),
  html({ src, alt, caption, width, height, loading }) {
    const picture = html`<img src="${src}" alt="${alt}" width="${width}" height="${height}" loading="${loading}">`
    return caption !== undefined ? html`<figure>${picture}<figcaption>${caption}</figcaption></figure>` : picture
  },
})

/** The flow that every site has, and the input that lists a site's texts for it. The studio offers both by name. */
export const TRANSLATION_FLOW = 'translation'
export const SITE_TEXTS = 'site:texts'
/** The built-in flow that writes an experiment's next variants. */
export const IMPROVE_COPY_FLOW = 'improve-copy'
/** With an experiment's key after it, the input that lists its variants with their results. */
export const EXPERIMENT_INPUT = 'experiment:'

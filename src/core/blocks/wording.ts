/** How a form presents a field. None of it changes what the field accepts. */
export interface Wording {
  title: string
  /** Shown under the field, and in the block reference. */
  help?: string
  /** What to call each choice, by its value. The empty text stands for no choice. */
  choices?: Record<string, string>
  /** For a field that is rarely needed: it stands behind "More". */
  more?: boolean
  /** A control that suits the value better than its type tells. A `duration` is a number of seconds. */
  control?: 'colour' | 'duration' | 'language' | 'dataset' | 'flow' | 'source'
}

/** In a preview with `?elements`, each element of the origin has this attribute, which holds its index in the list. */
export const ELEMENT_INDEX = 'data-eb-element'

/** What every contender renders: sections of four cards, in which `{name}` stands for the visitor's name. */
export function sectionsOf(count, everyBlockPersonal = false) {
  const mine = (text, isPersonal) => (isPersonal || everyBlockPersonal ? `${text} for {name}` : text)
  return Array.from({ length: count }, (_, s) => ({
    title: mine(`Shelf ${s}`, false),
    cards: [0, 1, 2, 3].map((c) => ({
      title: mine(`Tea ${s}.${c}`, c === 0),
      content: 'Fresh & sweet, from a small garden.',
    })),
  }))
}

export const SCENARIOS = {
  standard: sectionsOf(20),
  large: sectionsOf(200),
  personal: sectionsOf(20, true),
  loop: [
    {
      title: 'All',
      cards: Array.from({ length: 200 }, (_, n) => ({ title: `Tea ${n} for {name}`, content: `Lot ${n}` })),
    },
  ],
}

/** The scenario as an edgeblocks page. */
export function pageOf(scenario) {
  const block = (type, properties) => ({ type, properties })
  const fill = (text) => text.replace('{name}', '{{ name }}')
  const header = { title: 'Teas', lang: 'en', context: { name: { from: 'query:name', default: 'friend' } } }
  if (scenario === 'loop') {
    const card = block('card', { title: 'Tea {{ tea.n }} for {{ name }}', content: '{{ tea.lot }}' })
    const each = block('each', { items: '{{ teas }}', as: 'tea', children: [card] })
    const teas = SCENARIOS.loop[0].cards.map(({ content }, n) => ({ n, lot: content }))
    return { ...header, vars: { teas }, blocks: [block('section', { title: 'All', children: [each] })] }
  }
  const blocks = SCENARIOS[scenario].map(({ title, cards }) =>
    block('section', {
      title: fill(title),
      children: cards.map((card) => block('card', { ...card, title: fill(card.title) })),
    }),
  )
  return { ...header, blocks }
}

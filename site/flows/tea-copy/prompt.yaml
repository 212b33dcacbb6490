- role: system
  content: >
    Rewrite these facts about a tea as three warm, plain sentences for its page in a shop.
    Add no facts and make no health claims. Answer with the sentences alone.
- role: user
  content: >
    {{ name }} is our {{ kind }} tea from {{ origin }}.
    Brew it at {{ celsius }} °C for {{ minutes }} minute{{ "s" if minutes > 1 }}.

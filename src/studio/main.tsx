import './styles/base.css'
import './styles/layout.css'
import './styles/forms.css'
import './styles/editor.css'
import './styles/content.css'
import './styles/on-page.css'
import './styles/team.css'
import './styles/experiments.css'
import { createRoot } from 'react-dom/client'
import { markHistoryEntry } from './api/kept-token.ts'
import { takeTokenFromLink } from './api/session.ts'
import { App } from './app.tsx'
import { keepFocus } from './ui/keep-focus.ts'

takeTokenFromLink()
// A link pasted into a tab that already shows the studio does not load it again.
addEventListener('hashchange', takeTokenFromLink)
for (const change of ['hashchange', 'popstate']) addEventListener(change, markHistoryEntry)

const root = document.getElementById('studio')
if (root) {
  keepFocus(root)
  createRoot(root).render(<App />)
}

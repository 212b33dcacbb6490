import {
  Activity,
  Blocks,
  CalendarClock,
  Database,
  FileJson,
  FileText,
  FlaskConical,
  Images,
  Languages,
  LogOut,
  Puzzle,
  Settings,
  UserRound,
  Users,
  Workflow,
} from 'lucide-react'
import { type ReactNode, use } from 'react'
import { Link, useLocation } from 'wouter'
import type { DailyUsage } from '../../api/site.ts'
import { useApi } from '../api/hooks.ts'
import { useKinds } from '../api/kinds.ts'
import { SignedIn, useMay } from '../api/rights.ts'
import { currentToken, signOut } from '../api/session.ts'
import { formatNumber, toWords } from './format.ts'

const SECTIONS = {
  pages: FileText,
  partials: Puzzle,
  datasets: Database,
  files: Images,
  translations: Languages,
  experiments: FlaskConical,
  flows: Workflow,
  schedules: CalendarClock,
  runs: Activity,
  settings: Settings,
}

const ACCESS_SIGN_OUT = '/cdn-cgi/access/logout'

export function Sidebar(): ReactNode {
  const [route] = useLocation()
  const user = use(SignedIn)
  const isAdmin = useMay('admin')
  const usage = useApi<DailyUsage>('/usage', {
    refreshInterval: 30_000,
  }).data
  const plainKinds = (useKinds().data?.items ?? []).filter(({ kind }) => !Object.hasOwn(SECTIONS, kind))
  const sections = {
    ...SECTIONS,
    ...Object.fromEntries(plainKinds.map(({ kind }) => [kind, FileJson])),
    ...(isAdmin && { team: Users }),
  }
  return (
    <nav className="sidebar" aria-label="Studio">
      <p className="brand">
        <Blocks size={20} aria-hidden /> <span>edgeblocks</span>
      </p>
      {Object.entries(sections).map(([section, Icon]) => (
        <Link
          key={section}
          href={`/${section}`}
          title={toWords(section)}
          aria-current={route.startsWith(`/${section}`) ? 'page' : undefined}
        >
          <Icon size={17} aria-hidden /> <span>{toWords(section)}</span>
        </Link>
      ))}
      <div className="grow" />
      {usage && (
        <div className="usage">
          <strong>Page tokens today</strong>
          <progress aria-label="Page tokens today" value={usage.used} max={usage.limit || 1} />
          {formatNumber(usage.used)} of {formatNumber(usage.limit)}
          <br />
          Model: {usage.model ?? 'none set'}
        </div>
      )}
      <p className="user" title={`Signed in as ${user.name}, ${user.role}`}>
        <UserRound size={17} aria-hidden />
        <span>
          <strong>{user.name}</strong> {toWords(user.role)}
        </span>
      </p>
      <button
        type="button"
        title="Sign out"
        onClick={() => (currentToken() ? signOut('out') : location.assign(ACCESS_SIGN_OUT))}
      >
        <LogOut size={17} aria-hidden /> <span>Sign out</span>
      </button>
    </nav>
  )
}

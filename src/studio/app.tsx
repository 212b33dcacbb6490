import type { ReactNode } from 'react'
import { SWRConfig } from 'swr'
import { Redirect, Route, Router, Switch } from 'wouter'
import { useHashLocation } from 'wouter/use-hash-location'
import type { Session } from '../api/team.ts'
import { unescapeParam } from './api/experiments.ts'
import { useApi } from './api/hooks.ts'
import { SignedIn } from './api/rights.ts'
import { useSession } from './api/session.ts'
import { EditorScreen } from './editor/editor.tsx'
import { ExperimentScreen } from './experiments/experiment-screen.tsx'
import { ExperimentsScreen } from './experiments/experiments-screen.tsx'
import { DatasetScreen, DatasetsScreen } from './screens/datasets.tsx'
import { DocumentsScreen } from './screens/documents.tsx'
import { FilesScreen } from './screens/files.tsx'
import { FlowScreen, FlowsScreen } from './screens/flows.tsx'
import { PlainScreen } from './screens/plain.tsx'
import { RunScreen, RunsScreen } from './screens/runs.tsx'
import { SchedulesScreen } from './screens/schedules.tsx'
import { SettingsScreen } from './screens/settings.tsx'
import { SignIn } from './screens/sign-in.tsx'
import { TranslationsScreen } from './screens/translations.tsx'
import { TeamScreen } from './team/team-screen.tsx'
import { Await } from './ui/feedback.tsx'
import { Sidebar } from './ui/sidebar.tsx'

// A failure is shown with a button to try again, and a run's progress is asked for more than once a second.
const FETCHING = { shouldRetryOnError: false, dedupingInterval: 300 }

export function App(): ReactNode {
  const session = useSession()
  return (
    <SWRConfig value={FETCHING}>
      <Router hook={useHashLocation}>
        {session !== 'out' && <Studio />}
        {session !== 'in' && <SignIn hasExpired={session === 'expired'} />}
      </Router>
    </SWRConfig>
  )
}

function Studio(): ReactNode {
  return (
    <Await {...useApi<Session>('/session')}>
      {(user) => (
        <SignedIn value={user}>
          <Sidebar />
          {/* An open editor holds the rights that it was opened with. */}
          <main key={user.role}>
            <Screens />
          </main>
        </SignedIn>
      )}
    </Await>
  )
}

function Screens(): ReactNode {
  return (
    <Switch>
      <Route path="/pages">{() => <DocumentsScreen key="pages" kind="pages" />}</Route>
      <Route path="/pages/:name">{({ name }) => <EditorScreen key={`page ${name}`} kind="pages" name={name} />}</Route>
      <Route path="/partials">{() => <DocumentsScreen key="partials" kind="partials" />}</Route>
      <Route path="/partials/:name">
        {({ name }) => <EditorScreen key={`partial ${name}`} kind="partials" name={name} />}
      </Route>
      <Route path="/datasets" component={DatasetsScreen} />
      <Route path="/datasets/:name">{({ name }) => <DatasetScreen key={name} name={name} />}</Route>
      <Route path="/files" component={FilesScreen} />
      <Route path="/translations" component={TranslationsScreen} />
      <Route path="/experiments" component={ExperimentsScreen} />
      <Route path="/experiments/:name">
        {({ name }) => <ExperimentScreen key={name} name={unescapeParam(name)} />}
      </Route>
      <Route path="/settings" component={SettingsScreen} />
      <Route path="/flows" component={FlowsScreen} />
      <Route path="/flows/:name">{({ name }) => <FlowScreen key={name} name={name} />}</Route>
      <Route path="/schedules" component={SchedulesScreen} />
      <Route path="/runs" component={RunsScreen} />
      <Route path="/runs/:id">{({ id }) => <RunScreen key={id} id={id} />}</Route>
      <Route path="/team" component={TeamScreen} />
      <Route path="/:kind">{({ kind }) => <PlainScreen key={kind} kind={kind} />}</Route>
      <Redirect to="/pages" replace />
    </Switch>
  )
}

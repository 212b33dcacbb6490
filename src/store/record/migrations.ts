export const SITE_MIGRATIONS = [
  `CREATE TABLE revisions (
     kind TEXT NOT NULL, name TEXT NOT NULL, revision INTEGER NOT NULL,
     digest TEXT NOT NULL, origin TEXT NOT NULL, created_at TEXT NOT NULL, body TEXT NOT NULL,
     PRIMARY KEY (kind, name, revision));
   CREATE TABLE live (kind TEXT NOT NULL, name TEXT NOT NULL, revision INTEGER NOT NULL, PRIMARY KEY (kind, name));
   CREATE TABLE deleted (kind TEXT NOT NULL, name TEXT NOT NULL, revision INTEGER NOT NULL, origin TEXT NOT NULL, PRIMARY KEY (kind, name));
   CREATE TABLE routes (name TEXT PRIMARY KEY, route TEXT NOT NULL UNIQUE, shape TEXT NOT NULL UNIQUE);
   CREATE TABLE uses (
     kind TEXT NOT NULL, name TEXT NOT NULL, used_kind TEXT NOT NULL, used_name TEXT NOT NULL,
     PRIMARY KEY (kind, name, used_kind, used_name));
   CREATE INDEX uses_by_target ON uses (used_kind, used_name);
   CREATE TABLE outbox (key TEXT PRIMARY KEY, pending INTEGER NOT NULL, due INTEGER NOT NULL, failures INTEGER NOT NULL);
   CREATE INDEX outbox_pending ON outbox (due) WHERE pending > 0;
   CREATE INDEX outbox_written ON outbox (due) WHERE pending = 0;
   CREATE TABLE adopted_routes (route TEXT PRIMARY KEY);
   CREATE TABLE versions (id TEXT PRIMARY KEY, created_at INTEGER NOT NULL, manifest TEXT);
   CREATE TABLE parts (id TEXT NOT NULL, part INTEGER NOT NULL, first INTEGER NOT NULL, cells TEXT NOT NULL, PRIMARY KEY (id, part));
   CREATE TABLE part_keys (id TEXT NOT NULL, place INTEGER NOT NULL, part INTEGER NOT NULL, hashes TEXT NOT NULL, PRIMARY KEY (id, place, part));
   CREATE TABLE schedules (name TEXT PRIMARY KEY, since INTEGER NOT NULL, last_slot INTEGER);
   CREATE TABLE runs (
     number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, status TEXT NOT NULL, attempt INTEGER NOT NULL,
     request TEXT NOT NULL, input TEXT NOT NULL, output TEXT NOT NULL,
     flow_revision INTEGER, input_revision INTEGER, output_revision INTEGER,
     schedule TEXT, slot INTEGER, scope TEXT, created_at TEXT NOT NULL, finished_at TEXT, error TEXT, report TEXT);`,

  // Indexes and queues by which a tick reads what is due, however much is stored. A time of 0 means at once.
  `ALTER TABLE outbox ADD COLUMN operation TEXT NOT NULL DEFAULT 'put';
   DROP INDEX outbox_pending;
   CREATE INDEX outbox_pending ON outbox (operation, failures, due) WHERE pending > 0;
   CREATE TABLE outbox_backoff (operation TEXT PRIMARY KEY, failing_since INTEGER NOT NULL, retry_at INTEGER NOT NULL) WITHOUT ROWID;

   CREATE INDEX routes_with_params ON routes (route) WHERE instr(route, '/:') > 0;

   ALTER TABLE schedules ADD COLUMN check_at INTEGER NOT NULL DEFAULT 0;
   CREATE INDEX schedules_by_check ON schedules (check_at, name);

   ALTER TABLE deleted ADD COLUMN digest TEXT;
   ALTER TABLE deleted ADD COLUMN created_at TEXT;
   ALTER TABLE deleted ADD COLUMN deleted_at INTEGER;
   UPDATE deleted SET deleted_at = unixepoch() * 1000, (digest, created_at) = (SELECT digest, created_at FROM revisions
     WHERE kind = deleted.kind AND name = deleted.name AND revision = deleted.revision);

   CREATE INDEX parts_by_row ON parts (id, first, part);
   CREATE INDEX revisions_by_version ON revisions (body ->> 'id') WHERE kind = 'datasets';
   ALTER TABLE versions ADD COLUMN check_at INTEGER;
   UPDATE versions SET check_at = created_at + 3600000 WHERE id NOT IN (SELECT body ->> 'id' FROM revisions WHERE kind = 'datasets');
   CREATE INDEX versions_by_check ON versions (check_at) WHERE check_at IS NOT NULL;
   CREATE TABLE datasets_to_prune (due INTEGER NOT NULL, name TEXT NOT NULL, PRIMARY KEY (due, name)) WITHOUT ROWID;
   INSERT OR IGNORE INTO datasets_to_prune
     SELECT (unixepoch(max(created_at)) + 3601) * 1000, name FROM revisions WHERE kind = 'datasets' GROUP BY name;

   CREATE INDEX runs_active ON runs (number) WHERE status IN ('queued', 'running');
   CREATE INDEX runs_by_schedule ON runs (schedule) WHERE schedule IS NOT NULL;
   CREATE INDEX runs_by_output ON runs (output, schedule);
   CREATE INDEX runs_published ON runs (output) WHERE output_revision IS NOT NULL;
   CREATE INDEX runs_pinning ON runs (input, input_revision) WHERE status != 'succeeded';
   CREATE TABLE runs_to_prune (output TEXT NOT NULL, schedule TEXT NOT NULL, PRIMARY KEY (output, schedule)) WITHOUT ROWID;
   INSERT OR IGNORE INTO runs_to_prune SELECT DISTINCT output, coalesce(schedule, '') FROM runs;
   CREATE TRIGGER run_added AFTER INSERT ON runs BEGIN
     INSERT OR IGNORE INTO runs_to_prune VALUES (new.output, coalesce(new.schedule, ''));
   END;
   CREATE TRIGGER run_ended AFTER UPDATE OF status ON runs WHEN new.status NOT IN ('queued', 'running') BEGIN
     INSERT OR IGNORE INTO runs_to_prune VALUES (new.output, coalesce(new.schedule, ''));
     INSERT OR IGNORE INTO datasets_to_prune SELECT 0, new.input WHERE new.status = 'succeeded';
   END;
   CREATE TRIGGER run_forgotten AFTER DELETE ON runs WHEN old.status != 'succeeded' BEGIN
     INSERT OR IGNORE INTO datasets_to_prune VALUES (0, old.input);
   END;`,
  // `uses` lists only what a document names itself, so that changing a partial changes no page's rows.
  `DELETE FROM uses WHERE kind IN ('pages', 'partials') AND NOT EXISTS (
     SELECT 1 FROM live JOIN revisions USING (kind, name, revision)
     WHERE kind = uses.kind AND name = uses.name AND instr(body, json_quote(uses.used_name)))`,

  `CREATE TABLE file_contents (digest TEXT PRIMARY KEY, published_chunks INTEGER, check_at INTEGER) WITHOUT ROWID;
   CREATE INDEX file_contents_by_check ON file_contents (check_at) WHERE check_at IS NOT NULL;
   CREATE TABLE file_chunks (digest TEXT NOT NULL, chunk INTEGER NOT NULL, bytes BLOB NOT NULL, PRIMARY KEY (digest, chunk));
   CREATE INDEX revisions_by_file_content ON revisions (digest) WHERE kind = 'files';
   CREATE TABLE files_to_prune (due INTEGER NOT NULL, name TEXT NOT NULL, PRIMARY KEY (due, name)) WITHOUT ROWID;`,

  `CREATE TABLE declarations (kind TEXT NOT NULL, name TEXT NOT NULL, declared TEXT NOT NULL, UNIQUE (kind, name));
   CREATE TABLE approvals (dataset TEXT NOT NULL, row TEXT NOT NULL, approved INTEGER NOT NULL, UNIQUE (dataset, row));
   CREATE TABLE weights (key TEXT PRIMARY KEY, move TEXT NOT NULL) WITHOUT ROWID;`,

  `ALTER TABLE revisions ADD COLUMN author TEXT;
   ALTER TABLE deleted ADD COLUMN author TEXT;
   CREATE TABLE tokens (
     name TEXT PRIMARY KEY COLLATE NOCASE, hash TEXT NOT NULL UNIQUE, role TEXT NOT NULL, author TEXT NOT NULL, created_at TEXT NOT NULL);
   CREATE TABLE drafts (
     version INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, name TEXT NOT NULL, id TEXT NOT NULL, base INTEGER NOT NULL,
     author TEXT NOT NULL, saved_at TEXT NOT NULL, body TEXT NOT NULL, UNIQUE (kind, name));
   CREATE TABLE scheduled_drafts (
     kind TEXT NOT NULL, name TEXT NOT NULL, id TEXT NOT NULL, at INTEGER NOT NULL, version INTEGER NOT NULL, base INTEGER NOT NULL,
     author TEXT NOT NULL, error TEXT, uploads TEXT NOT NULL, body TEXT NOT NULL, PRIMARY KEY (kind, name));
   CREATE INDEX scheduled_drafts_due ON scheduled_drafts (at) WHERE error IS NULL;`,
]

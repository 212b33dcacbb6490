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
]

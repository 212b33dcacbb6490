export const SITE_MIGRATIONS = [
  `CREATE TABLE revisions (
     kind TEXT NOT NULL, name TEXT NOT NULL, revision INTEGER NOT NULL,
     digest TEXT NOT NULL, origin TEXT NOT NULL, created_at TEXT NOT NULL, body TEXT NOT NULL,
     PRIMARY KEY (kind, name, revision));
   CREATE TABLE live (kind TEXT NOT NULL, name TEXT NOT NULL, revision INTEGER NOT NULL, PRIMARY KEY (kind, name));
   CREATE TABLE routes (name TEXT PRIMARY KEY, route TEXT NOT NULL UNIQUE, shape TEXT NOT NULL UNIQUE);
   CREATE TABLE uses (
     kind TEXT NOT NULL, name TEXT NOT NULL, used_kind TEXT NOT NULL, used_name TEXT NOT NULL,
     PRIMARY KEY (kind, name, used_kind, used_name));
   CREATE INDEX uses_by_target ON uses (used_kind, used_name);
   CREATE TABLE outbox (key TEXT PRIMARY KEY, pending INTEGER NOT NULL, due INTEGER NOT NULL, failures INTEGER NOT NULL);
   CREATE INDEX outbox_pending ON outbox (due) WHERE pending > 0;
   CREATE INDEX outbox_written ON outbox (due) WHERE pending = 0;`,
]

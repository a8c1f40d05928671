// Each query is one unnamed statement that needs no setting of the session, so PgBouncer works.
import { within } from '../common/deadline';
import { check, checkOptions, DURATION, required, rule, withMethods } from '../common/options';
import type { SharedState, StateEntry, StateReading } from './shared-state';
import { unavailable } from '../common/unavailable';

interface QueryResult {
  rows: Record<string, unknown>[];
  rowCount: number | null;
}

/** What we use of a `Pool` from the package `pg`. */
interface Pool {
  query(query: { text: string; values: unknown[]; query_timeout: number }): Promise<QueryResult>;
}

export interface PostgresStateOptions {
  /** A table's name, or `schema.table`. Default `'arcotid_state'`. */
  table?: string | undefined;
  /** For each query, in milliseconds. Default 2000. */
  timeout?: number | undefined;
}

const POOL = withMethods('a Pool of the package pg', 'query', 'connect');
const RULES = {
  table: rule(
    'a name of up to 63 letters, digits and underscores, with or without "schema." before it',
    (name) => typeof name === 'string' && /^([a-z_]\w{0,62}\.)?[a-z_]\w{0,62}$/i.test(name),
  ),
  timeout: DURATION,
};

const UNDEFINED_TABLE = '42P01';
/** A database whose default isolation is stricter than usual asks in this way for another try. */
const SERIALIZATION_FAILURE = '40001';
const MAX_TRIES = 10;

const EXPIRY = "clock_timestamp() + $3 * interval '1 millisecond'";
const HAS_VALUE = 'key = $1 AND expires_at > clock_timestamp()';

/** A `SharedState` in one table of PostgreSQL. */
export class PostgresState implements SharedState {
  readonly #pool: Pool;
  /** Quoted, for use in SQL. */
  readonly #table: string;
  readonly #timeout: number;

  constructor(pool: Pool, options: PostgresStateOptions = {}) {
    check('pool', pool, required(POOL));
    checkOptions(options, RULES);
    this.#pool = pool;
    this.#table = (options.table ?? 'arcotid_state').replace(/\w+/g, '"$&"');
    this.#timeout = options.timeout ?? 2000;
  }

  /** Does nothing if the table exists, so every instance may call it as it starts. */
  async createTable(): Promise<void> {
    // `IF NOT EXISTS` would fail for a role that may not create tables, and for two instances at once.
    if (await this.#hasTable()) return;
    try {
      await this.#query(
        `CREATE TABLE ${this.#table} (key text PRIMARY KEY, value text NOT NULL, expires_at timestamptz NOT NULL);
        CREATE INDEX ON ${this.#table} (expires_at);`,
      );
    } catch (error) {
      if (!(await this.#hasTable())) throw error;
    }
  }

  async read(key: string): Promise<StateReading> {
    const { rows } = await this.#query(
      `SELECT (SELECT value FROM ${this.#table} WHERE ${HAS_VALUE}) AS value,
        extract(epoch FROM clock_timestamp()) * 1000 AS now`,
      key,
    );
    const { value, now } = rows[0] as { value: string | null; now: unknown };
    return { value: value ?? undefined, now: Number(now) };
  }

  async compareAndSwap(
    key: string,
    expected: string | undefined,
    next: StateEntry | undefined,
  ): Promise<boolean> {
    if (expected === undefined) {
      return next ? this.#insert(key, next) : (await this.read(key)).value === undefined;
    }
    const update = `UPDATE ${this.#table} SET value = $4, expires_at = ${EXPIRY}`;
    const condition = `WHERE ${HAS_VALUE} AND value = $2`;
    const { rowCount } = next
      ? await this.#query(`${update} ${condition}`, key, expected, next.ttl, next.value)
      : await this.#query(`DELETE FROM ${this.#table} ${condition}`, key, expected);
    return rowCount === 1;
  }

  /** Each new row also deletes some expired ones, so the table needs no job to tidy it. */
  async #insert(key: string, { value, ttl }: StateEntry): Promise<boolean> {
    const { rowCount } = await this.#query(
      `WITH tidied AS (
        DELETE FROM ${this.#table} WHERE key = ANY (ARRAY(
          SELECT key FROM ${this.#table} WHERE expires_at < now() AND key <> $1
          ORDER BY expires_at LIMIT 500 FOR UPDATE SKIP LOCKED)))
      INSERT INTO ${this.#table} AS existing (key, value, expires_at) VALUES ($1, $2, ${EXPIRY})
      ON CONFLICT (key) DO UPDATE SET value = excluded.value, expires_at = excluded.expires_at
      WHERE existing.expires_at <= clock_timestamp()`,
      key,
      value,
      ttl,
    );
    return rowCount === 1;
  }

  async #hasTable(): Promise<boolean> {
    const { rows } = await this.#query('SELECT to_regclass($1) AS found', this.#table);
    return Boolean(rows[0]?.found);
  }

  async #query(text: string, ...values: unknown[]): Promise<QueryResult> {
    // `query_timeout` makes the pool replace a silent connection. It leaves out the wait for a connection.
    const query = { text, values, query_timeout: this.#timeout };
    for (let tries = 1; ; tries++) {
      try {
        return await within(this.#timeout, this.#pool.query(query));
      } catch (error) {
        const { code } = Object(error) as { code?: unknown };
        if (code === SERIALIZATION_FAILURE && tries < MAX_TRIES) continue;
        const problem =
          code === UNDEFINED_TABLE
            ? `has no table ${this.#table}. Call createTable() on the PostgresState, or run the SQL in the manual`
            : 'is unavailable';
        throw unavailable(`The shared state in PostgreSQL ${problem}.`, error);
      }
    }
  }
}

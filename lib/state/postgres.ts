// Each query is one unnamed statement that needs no setting of the session, so PgBouncer works.
import { setTimeout as sleep } from 'node:timers/promises';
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
const READ_ONLY = '25006';
/** A database whose default isolation is stricter than usual asks in this way for another try. */
const SERIALIZATION_FAILURE = '40001';
const MAX_TRIES = 10;
/**
 * The pool's own timeout makes it replace a silent connection. It is this much longer than ours, because
 * it would also drop a reply that has only been waiting for a busy process.
 */
const POOL_MARGIN = 5000;
const IS_REPLICA = 'is a replica or read-only, and may be out of date. Connect to the primary';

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
        extract(epoch FROM clock_timestamp()) * 1000 AS now, pg_is_in_recovery() AS is_standby`,
      [key],
    );
    const row = rows[0] as { value: string | null; now: unknown; is_standby: unknown };
    if (row.is_standby === true) throw unavailable(`The shared state in PostgreSQL ${IS_REPLICA}.`);
    return { value: row.value ?? undefined, now: Number(row.now) };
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
      ? await this.#query(`${update} ${condition}`, [key, expected, next.ttl, next.value])
      : await this.#query(`DELETE FROM ${this.#table} ${condition}`, [key, expected]);
    return rowCount === 1;
  }

  /** Each new row also deletes some expired ones, so the table needs no job to tidy it. */
  async #insert(key: string, { value, ttl }: StateEntry): Promise<boolean> {
    const insert = `INSERT INTO ${this.#table} AS existing (key, value, expires_at) VALUES ($1, $2, ${EXPIRY})
      ON CONFLICT (key) DO UPDATE SET value = excluded.value, expires_at = excluded.expires_at
      WHERE existing.expires_at <= clock_timestamp()`;
    const tidy = `DELETE FROM ${this.#table} WHERE key = ANY (ARRAY(
      SELECT key FROM ${this.#table} WHERE expires_at < now() AND key <> $1
      ORDER BY expires_at LIMIT 500 FOR UPDATE SKIP LOCKED))`;
    // Under a stricter isolation, inserts that tidy at once get in each other's way. So only the first try does.
    const { rowCount } = await this.#query(
      `WITH tidied AS (${tidy}) ${insert}`,
      [key, value, ttl],
      insert,
    );
    return rowCount === 1;
  }

  async #hasTable(): Promise<boolean> {
    const { rows } = await this.#query('SELECT to_regclass($1) AS found', [this.#table]);
    return Boolean(rows[0]?.found);
  }

  async #query(text: string, values: unknown[] = [], textOfRetry = text): Promise<QueryResult> {
    let result;
    try {
      result = await within(this.#timeout, this.#queryUntilDecided(text, values, textOfRetry));
    } catch (error) {
      throw unavailable(`The shared state in PostgreSQL ${this.#problemBehind(error)}.`, error);
    }
    // An ORM's object may have the same methods as a pool, but gives other results.
    if (Array.isArray(result.rows)) return result;
    throw new TypeError(`"pool" must be ${POOL.expected}, and not an ORM's own object.`);
  }

  async #queryUntilDecided(
    text: string,
    values: unknown[],
    textOfRetry: string,
  ): Promise<QueryResult> {
    const query = { text, values, query_timeout: this.#timeout + POOL_MARGIN };
    for (let tries = 1; ; tries++) {
      try {
        return await this.#pool.query(tries === 1 ? query : { ...query, text: textOfRetry });
      } catch (error) {
        if (codeOf(error) !== SERIALIZATION_FAILURE || tries === MAX_TRIES) throw error;
      }
      // At random, so that the same queries do not meet again.
      await sleep(Math.random() * 5 * tries);
    }
  }

  #problemBehind(error: unknown): string {
    if (codeOf(error) === READ_ONLY) return IS_REPLICA;
    if (codeOf(error) !== UNDEFINED_TABLE) return 'is unavailable';
    return `has no table ${this.#table}. Call createTable() on the PostgresState, or run the SQL in the manual`;
  }
}

function codeOf(error: unknown): unknown {
  return (Object(error) as { code?: unknown }).code;
}

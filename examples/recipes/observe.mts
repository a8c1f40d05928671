import { subscribe } from 'node:diagnostics_channel';
import type { CallEvent } from 'passport-arcotid';

/** A logger such as pino's or winston's. */
interface Log {
  info(entry: object): void;
}

/** A metric such as prom-client's. */
interface Histogram {
  observe(labels: Record<string, string>, seconds: number): void;
}

export function observe(log: Log, histogram: Histogram): void {
  subscribe('passport-arcotid:login', (event) => {
    log.info({ ...(event as object), message: 'ArcotID login' });
  });
  subscribe('passport-arcotid:credential', (event) => {
    log.info({ ...(event as object), message: 'ArcotID self-service' });
  });

  subscribe('passport-arcotid:call', (event) => {
    const { operation, endpoint = 'none', outcome, duration } = event as CallEvent;
    histogram.observe({ operation, endpoint, outcome }, duration / 1000);
  });
}

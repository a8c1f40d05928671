import { subscribe } from 'node:diagnostics_channel';

/** `log` is a logger such as pino's, and `histogram` a metric such as prom-client's. */
export function observe(log, histogram) {
  subscribe('passport-arcotid:login', (event) => log.info(event, 'ArcotID login'));

  subscribe('passport-arcotid:call', ({ operation, endpoint = 'none', outcome, duration }) => {
    histogram.observe({ operation, endpoint, outcome }, duration / 1000);
  });
}

// One process of the Fastify recipe, with its sessions in Redis and its shared state in PostgreSQL.
import { once } from 'node:events';
import { PostgresState } from 'passport-arcotid';
import { arcotClientScript } from 'passport-arcotid/testing';
import pg from 'pg';
import { createClient } from 'redis';
import { redisSessionStore } from '../../../examples/recipes/fastify-redis-store.mjs';
import { createApp } from '../../../examples/recipes/self-service-fastify.mjs';
import { secret } from '../../support/app.mjs';

const { endpoint, database, redisUrl } = JSON.parse(process.argv[2]);
const pool = new pg.Pool(database).on('error', () => {});
const sharedState = new PostgresState(pool);
await sharedState.createTable();
const store = redisSessionStore(
  await createClient({ url: redisUrl })
    .on('error', () => {})
    .connect(),
);

// The first SIGUSR2 makes the next read wait for a second one.
process.once('SIGUSR2', () => {
  const { read } = sharedState;
  sharedState.read = async (key) => {
    sharedState.read = read;
    console.log('Waiting');
    await once(process, 'SIGUSR2');
    return sharedState.read(key);
  };
  console.log('The next read is slow');
});

const hooks = { sendOtp: (req, { otp }) => console.log(`Code ${otp}`), invitee() {} };
const app = await createApp(endpoint, secret, arcotClientScript(), hooks, { sharedState, store });
console.log(await app.listen({ port: 0, host: '127.0.0.1' }));

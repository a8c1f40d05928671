import assert from 'node:assert/strict';
import { movableClock } from '../../support/clock.mjs';
import { seeded } from '../../support/random.mjs';
import { long } from '../../support/sample.mjs';
import { mistyped, newUser, startRoutes } from '../routes.mjs';

const ROUNDS = 150;
const VERIFIED_BY = { otp: 'VerifyOTP', signedChallenge: 'VerifyArcotIDSignedChallenge' };
const DAY = 86_400_000;

describe('random mixes of proofs and names, under dropped and cut replies,', () => {
  for (const proofs of [['otp', 'questions'], ['otp'], ['questions']]) {
    long(it, proofs.length === 1)(
      `change and hand out only the credential of the proven user, once, with proofs ${proofs}`,
      async function () {
        this.timeout(120_000);
        const [random, weather] = [seeded(`mixes ${proofs}`), seeded('weather')];
        const members = [newUser(), newUser(), newUser()];
        const invitees = Array.from({ length: 12 }, () => newUser({ password: null }));
        const advance = movableClock();
        let stormy = false;
        async function tamper(request, pass, res) {
          const reply = await pass(request);
          const trouble = stormy ? weather.below(12) : -1;
          if (trouble === 0) return void res.destroy();
          if (trouble !== 1) return reply;
          res.writeHead(reply.status, { 'Content-Length': Buffer.byteLength(reply.body) });
          res.write(reply.body.slice(0, weather.below(reply.body.length)), () => res.destroy());
        }
        const app = await startRoutes([...members, ...invitees], {
          tamper,
          proofs,
          app: { serverOptions: { maxFailures: 1e6 } },
        });

        /** A proof's value, and the user whom it proves, if any. */
        const spent = { otp: [], signedChallenge: [] };
        async function proofFrom(kind, main, make) {
          const user = random.below(4) ? main : random.pick(members);
          const twist = random.below(10);
          if (twist === 0) return {};
          if (twist === 1 && spent[kind]?.length) return { value: random.pick(spent[kind]) };
          if (twist === 2) return { value: await make(user, true) };
          const value = await make(user);
          return twist === 3 ? { value: [value, value].flat() } : { value, user };
        }
        const otp = (main, path) =>
          proofFrom('otp', main, async (user, wrong) => {
            // A recovery that takes no code sends none.
            const code = await app.otpOf(user, proofs.includes('otp') ? path : '/arcotid');
            return wrong ? mistyped(code) : code;
          });
        const answers = (main) =>
          proofFrom('answers', main, async (user, wrong) =>
            (await app.answersOf(user)).map((each) => (wrong ? { ...each, answer: 'no' } : each)),
          );
        const signature = (main) =>
          proofFrom('signedChallenge', main, (user, wrong) =>
            app.signed(wrong ? { ...user, password: 'no' } : user),
          );

        /** Each gives the body, and the only user who may be served. */
        const REQUESTS = {
          async '/arcotid'(main, named) {
            const [code, answered] = random.below(2)
              ? [await otp(main, '/arcotid'), {}]
              : [{}, await answers(main)];
            const proven = answered.user ?? (code.user === named ? named : undefined);
            return { body: { otp: code.value, answers: answered.value }, proven };
          },
          async '/recover'(main, named) {
            const [code, answered] = [await otp(main, '/recover'), await answers(main)];
            const users = proofs.map((kind) =>
              kind === 'otp' ? code.user === named && named : answered.user,
            );
            return {
              body: { otp: code.value, answers: answered.value },
              proven: users.every((user) => user === users[0]) && users[0],
            };
          },
          async '/password'(main) {
            const { value, user } = await signature(main);
            return { body: { signedChallenge: value }, proven: user };
          },
          '/enrol'() {
            const invited = random.pick([undefined, random.pick(members), ...invitees]);
            return { body: {}, invited, proven: !invited?.password && invited };
          },
        };

        const arcotIDs = () =>
          [...members, ...invitees].map((user) => {
            try {
              return app.server.arcotID(user);
            } catch {
              return undefined;
            }
          });
        const seen = new Set();
        for (let round = 0; round < ROUNDS; round++) {
          // Then no limit holds a code back, and a change whose reply was lost has lapsed.
          advance(DAY);
          const [path, main] = [random.pick(Object.keys(REQUESTS)), random.pick(members)];
          const named = random.below(4) ? main : random.pick(members);
          const { body, invited, proven } = await REQUESTS[path](main, named);
          const [before, start, password] = [
            arcotIDs(),
            app.wire.requests.length,
            `zebra-${round}`,
          ];

          stormy = true;
          const response = await app.post(
            path,
            { userName: named.userName, password, ...body },
            invited,
          );
          stormy = false;

          const calls = app.wire.requests.slice(start);
          const after = arcotIDs();
          const changed = [...members, ...invitees].filter(
            (_, index) => after[index] !== before[index],
          );
          const where = `round ${round} at ${path}`;
          assert.ok(
            changed.every((user) => user === proven && path !== '/arcotid'),
            where,
          );
          assert.ok(calls.filter(({ body }) => body.includes(`>${password}<`)).length <= 1, where);
          if (response.body.arcotID) {
            assert.equal(response.body.arcotID, proven && app.server.arcotID(proven), where);
          }
          if (changed.length > 0) {
            assert.ok(response.status === 200 || response.body.code === 'outcome_unknown', where);
            proven.password = password;
          }
          for (const kind of Object.keys(spent)) {
            if (
              response.status === 200 &&
              typeof body[kind] === 'string' &&
              calls.some(({ operation }) => operation === VERIFIED_BY[kind])
            ) {
              spent[kind].push(body[kind]);
            }
          }
          seen.add(`${path} ${response.status}`).add(response.body.code);
        }
        for (const path of Object.keys(REQUESTS)) assert.ok(seen.has(`${path} 200`), path);
        for (const code of ['rejected', 'bad_request', 'outcome_unknown']) {
          assert.ok(seen.has(code), code);
        }
      },
    );
  }
});

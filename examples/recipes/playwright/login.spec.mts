import { expect, test } from '@playwright/test';
import {
  type ArcotClient as Client,
  type AuthMinderServer,
  startAuthMinder,
} from 'passport-arcotid/testing';

declare const ArcotClient: typeof Client;

const alice = { userName: 'alice', password: 'correct horse' };
let authMinder: AuthMinderServer;

test.beforeEach(async ({ page }) => {
  // On the port that your application calls, so use one worker.
  const port = Number(process.env.AUTHMINDER_PORT ?? 9744);
  authMinder = await startAuthMinder({ port, users: [alice] });

  await page.goto('/login');
  const imported = await page.evaluate((arcotID) => {
    document.head.append(Object.assign(document.createElement('div'), { id: 'arcot' }));
    const client = Object.assign(new ArcotClient(), { prefClientTypes: ['Javascript'] });
    return client.write('arcot') && client.ImportArcotID(arcotID, 'HD', 'alice');
  }, authMinder.arcotID(alice));
  expect(imported).toBe(true);
});
test.afterEach(() => authMinder.close());

test('alice logs in', async ({ page }) => {
  await page.getByLabel('User name').fill(alice.userName);
  await page.getByLabel('Password').fill(alice.password);
  await page.getByRole('button', { name: 'Log in' }).click();
  await expect(page.getByRole('heading', { name: 'Welcome, alice' })).toBeVisible();
});

// Walks the running demo in Chromium and saves docs/screenshot.png.
// Usage: CHROMIUM=<path> node scripts/screenshot.mjs [url]
import { chromium } from 'playwright-core';

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
const page = await browser.newPage({ viewport: { width: 375, height: 860 }, deviceScaleFactor: 1 });
const shots = [];
const shoot = async () => shots.push((await page.screenshot()).toString('base64'));

await page.goto(process.argv[2] ?? 'http://localhost:3000');
await page.getByLabel('User name').fill('alice');
await page.getByLabel('Password').fill('correct horse');
await shoot();
await page.keyboard.press('Enter');
await page.getByLabel('pet').fill('Rex');
await page.getByLabel('town').fill('Oslo');
await page.getByLabel('Remember').check();
await shoot();
await page.getByRole('button', { name: 'Continue' }).click();
await page.getByRole('heading', { name: 'Welcome' }).waitFor();
await shoot();
await page.getByRole('link', { name: 'Corner Bookshop' }).click();
await page.getByLabel('Password').fill('correct horse');
await shoot();

const sheet = await browser.newPage({
  viewport: { width: shots.length * 375, height: 860 },
  deviceScaleFactor: 1,
});
const images = shots.map((shot) => `<img width="375" src="data:image/png;base64,${shot}">`);
await sheet.setContent(`<body style="margin: 0; display: flex">${images.join('')}`);
await sheet.screenshot({ path: 'docs/screenshot.png' });
await browser.close();

'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { chromium } = require('playwright-core');
const { ADMIN } = require('./strapi-app');

function findChromium() {
  const onPath = process.env.PATH.split(path.delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => path.join(folder, name)),
  );
  const found = process.env.CHROMIUM_PATH ?? onPath.find((file) => fs.existsSync(file));
  if (!found) throw new Error('Install Chromium, or name its executable in CHROMIUM_PATH.');
  return found;
}

/** A browser that is logged in to the app's admin panel, and can reach only this machine. */
async function openAdmin({ url }, options) {
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost'],
  });
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));

  await page.goto(`${url}/admin/auth/login`);
  await page.locator('input[name=email]').fill(ADMIN.email);
  await page.locator('input[name=password]').fill(ADMIN.password);
  await page.getByRole('button', { name: 'Login' }).click();
  await page.getByRole('link', { name: 'AT Protocol' }).waitFor();
  return { page, errors, close: () => browser.close() };
}

module.exports = { openAdmin };

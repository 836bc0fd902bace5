'use strict';

const fs = require('node:fs');
const path = require('node:path');
const axe = require('axe-core');
const { chromium } = require('playwright-core');
const { ADMIN } = require('./strapi-app');

/** The first is the lightest. */
const BROWSERS = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'];

/** About as long as a person would wait. The tests run one at a time, so that a slow page is to blame. */
const PAGE_TIMEOUT_MS = 15_000;

function findChromium() {
  const onPath = process.env.PATH.split(path.delimiter).flatMap((folder) =>
    BROWSERS.map((name) => path.join(folder, name)),
  );
  const found = process.env.CHROMIUM_PATH ?? onPath.find((file) => fs.existsSync(file));
  if (!found) throw new Error('Install Chromium, or name its executable in CHROMIUM_PATH.');
  return found;
}

/** Inside `.ci/with-namespace` no name leads off this machine, and the certificate is the tests' own. */
const FLAGS = process.env.SANDBOX_NAMESPACE
  ? ['--ignore-certificate-errors']
  : ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1'];

/** A browser that can reach only this machine. */
async function openBrowser(options) {
  const browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  page.setDefaultTimeout(PAGE_TIMEOUT_MS);
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  return { page, errors, close: () => browser.close() };
}

/** One that is logged in to the app's admin panel. */
async function openAdmin({ url }, { user = ADMIN, ...options } = {}) {
  const browser = await openBrowser(options);
  const { page } = browser;
  // Strapi draws its actions when idle. With no pointer moving, a busy Chromium may never say that it is.
  await page.addInitScript(() => {
    const { requestIdleCallback } = globalThis;
    globalThis.requestIdleCallback = (callback) => requestIdleCallback(callback, { timeout: 100 });
  });
  await page.goto(`${url}/admin/auth/login`);
  await page.locator('input[name=email]').fill(user.email);
  await page.locator('input[name=password]').fill(user.password);
  await page.getByRole('button', { name: 'Login' }).click();
  await page.getByRole('link', { name: 'Content Manager' }).first().waitFor();
  return browser;
}

/** On the PDS's pages, signs in if asked, and answers `accept` or `deny`. Resolves once it has left. */
async function answerConsent(page, { password }, decision = 'accept') {
  const name = { accept: 'Authorize', deny: 'Deny access' }[decision];
  const field = page.locator('input[name=password]');
  const answer = page.getByRole('button', { name, exact: true });
  await page.waitForURL(({ pathname }) => pathname === '/oauth/authorize');
  const { origin } = new URL(page.url());

  await field.or(answer).waitFor();
  if (await field.isVisible()) {
    await field.fill(password);
    await field.press('Enter');
  }
  await answer.click();
  await page.waitForURL((url) => url.origin !== origin);
}

/** What axe-core finds against WCAG 2.1 AA inside `selector`. */
async function violations(page, selector) {
  await page.evaluate(axe.source);
  const tags = ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa'];
  const result = await page.evaluate(
    async ({ selector, tags }) => {
      // Colours are measured wrongly while something fades in.
      const endless = (animation) => animation.effect.getTiming().iterations === Infinity;
      const running = globalThis.document.getAnimations().filter((item) => !endless(item));
      await Promise.allSettled(running.map(({ finished }) => finished));
      return globalThis.axe.run(selector, { runOnly: tags });
    },
    { selector, tags },
  );
  return result.violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

module.exports = { answerConsent, openAdmin, openBrowser, violations };

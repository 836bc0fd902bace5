import { picture } from '../integration/pictures';
import { ARTICLE } from '../integration/site';
import { provideAdmin } from '../sandbox/admin-build';
import { openAdmin, violations } from '../sandbox/browser';

/** Starts `site` with the built admin panel, and with its first admin. */
export async function withPanel(site, setup) {
  provideAdmin(site.app.configure().folder);
  await site.start(setup);
  site.token = await site.app.registerAdmin();
  return site;
}

/** An article with a cover, and with markup that the panel must not run. */
export async function publishSpringTides(site) {
  const cover = (await site.app.upload('cover.jpg', await picture('teal'))).id;
  const body =
    '## Twice a month\n\n<img src=x onerror="throw new Error(`ran`)"> [Run](javascript:alert(1))';
  const entry = await site.publish({ title: 'Spring tides', slug: 'spring-tides', body, cover });
  return { entry, cover };
}

/** A logged-in browser, and the steps that most tests take in it. */
export async function openPanel({ app }, options) {
  const { page, errors, close } = await openAdmin(app, options);
  const byRole =
    (role) =>
    (name, within = page) =>
      within.getByRole(role, { name, exact: true }).first();
  const [button, link, region] = ['button', 'link', 'region'].map(byRole);

  const route = (path) =>
    page.evaluate((path) => {
      history.pushState(null, '', path);
      dispatchEvent(new PopStateEvent('popstate'));
    }, path);

  /** Through the panel's router, since loading it takes seconds. By way of no page, so that all is drawn anew. */
  async function open(path) {
    if (!page.url().startsWith(`${app.url}/admin`)) return page.goto(app.url + path);
    await page.locator('nav').first().waitFor({ state: 'attached' });
    await route('/admin/nowhere');
    await page.getByRole('heading', { name: 'Page not found' }).waitFor();
    await route(path);
  }

  return {
    ...{ page, errors, close, button, link, region },
    dialog: page.locator('[role=dialog], [role=alertdialog]'),
    sidePanel: page.locator('aside', { has: page.getByRole('heading', { name: 'AT Protocol' }) }),
    see: (text, within = page) => within.getByText(text).first().waitFor(),
    go: (path = '') => open(`/admin/plugins/strapi-plugin-atproto/${path}`),
    // Without a locale, the view would load twice.
    edit: ({ documentId = '' } = {}) =>
      open(
        `/admin/content-manager/collection-types/${ARTICLE}/${documentId}?plugins[i18n][locale]=en`,
      ),
    async choose(label, option) {
      await page.getByRole('combobox', { name: label }).first().click();
      await page.getByRole('option', { name: option, exact: true }).click();
    },
    violations: (selector = 'main') => violations(page, selector),
  };
}

/** The least that docs/panel.md asks for each job. */
export const ROLES = {
  viewer: ['read'],
  configurer: ['read', 'configure'],
  operator: ['read', 'resync'],
  reviewer: ['review'],
  scheduler: ['schedule'],
  moderator: ['moderate'],
};

/** Strapi's own permissions on webhooks. */
export function mayOnWebhooks(...verbs) {
  return verbs.map((verb) => ({ action: `admin::webhooks.${verb}` }));
}

/** The Content Manager's permissions on every field of a content type, in English. */
export async function mayOnEntries({ app }, subject, ...verbs) {
  const { fields, isLocalized } = await app.run((strapi, uid) => {
    const [model, { components }] = [strapi.contentType(uid), strapi];
    return {
      fields: strapi.service('admin::content-type').getNestedFields(model, { components }),
      isLocalized: model.pluginOptions?.i18n?.localized,
    };
  }, subject);
  return verbs.map((verb) => ({
    action: `plugin::content-manager.explorer.${verb}`,
    subject,
    properties: { ...(verb !== 'publish' && { fields }), ...(isLocalized && { locales: ['en'] }) },
  }));
}

let admins = 0;

/** `openPanel` for a new admin, who has only `permissions`. */
export async function openPanelAs(site, permissions, options) {
  admins += 1;
  const user = await site.addAdmin(`admin${admins}`, [...new Set(permissions)]);
  return openPanel(site, { user, ...options });
}

/** Like `it`, for tests that build on each other. After one has failed, the others do at once. */
export function inSequence() {
  let unfinished;
  return (name, test) =>
    it(name, async () => {
      if (unfinished) throw new Error(`It builds on "${unfinished}".`);
      unfinished = name;
      await test();
      unfinished = undefined;
    });
}

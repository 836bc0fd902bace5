// A program written against 0.1.0. It is compiled against the published declarations, and never run.
// Add to it, but change no line: a line that stops compiling is somebody's app that does.

import type {
  AtprotoConfig,
  AtprotoEvents,
  ComponentRenderer,
  EditorialService,
  MapperConfig,
  MappersService,
  Paged,
  ScheduleService,
  Submission,
  SyncService,
  Transform,
} from 'strapi-plugin-atproto';
import * as client from 'strapi-plugin-atproto/client';

const ARTICLE = 'api::article.article';
const publication = 'tides';

const quote: ComponentRenderer = (component, { escape }) => `> ${escape(component.text)}`;
const transform: Transform = async (record, { entry }) => ({ ...record, title: entry.headline });
const walks: MapperConfig<{ title: string }, { name: string }> = {
  contentType: 'api::walk.walk',
  collection: 'com.example.walk',
  toRecord: (entry) => ({ name: entry.title }),
  toEntry: (record, { did }) => ({ title: `${record.name} by ${did}` }),
  accepts: (record) => record.name.length > 0,
  follow: ['did:web:walks.example.com'],
  onConflict: 'strapi',
};

export const config: AtprotoConfig = {
  atprotoIdentifier: process.env.HANDLE,
  enableAutoSync: 'true',
  reconcileEveryMinutes: 60,
  accounts: { second: { identifier: 'second.example.com', appPassword: null } },
  renderers: { 'blog.quote': quote },
  stream: { kind: 'jetstream', url: 'wss://stream.example.com' },
  mappers: [walks],
  publications: [
    {
      key: publication,
      name: 'Tide Tables',
      url: 'https://tides.example.com',
      icon: 7,
      announce: { enabled: true, template: '{title} {url}' },
      editorial: { importInto: ARTICLE, submissionPage: true },
      mappings: [
        {
          contentType: ARTICLE,
          filters: { membersOnly: false },
          fields: { title: 'title', content: ['lead', 'body'], tags: 'topics.name' },
          transform,
        },
      ],
    },
  ],
};

export const otherChoices: AtprotoConfig = {
  stream: { kind: 'firehose', url: 'wss://relay.example.com' },
  mappers: [{ ...walks, onConflict: 'network' }],
};

export async function backfill(sync: SyncService): Promise<[number, boolean, string | undefined]> {
  const plan = await sync.resync({ publication, contentType: ARTICLE, dryRun: true });
  const { run } = await sync.resync({ force: true });
  if (run !== null) await sync.pause({ run });
  await sync.resume();
  for (const { id } of await sync.guards()) await sync.confirm({ guard: id });

  const { missing } = await sync.reconcile({ dryRun: true });
  const { removals } = await sync.purge({ contentType: ARTICLE, dryRun: true });
  const { records, warnings } = await sync.preview({ contentType: ARTICLE, documentId: 'abc' });
  const sentences: string[] = [...warnings, ...plan.reasons.map(({ reason }) => reason)];
  const { pending, paused, reason } = await sync.status();
  const total = plan.creates + missing + removals + records.length + pending;
  return [total, paused, reason ?? sentences[0]];
}

export async function acceptAll(editorial: EditorialService): Promise<(string | null)[]> {
  await editorial.addContributor({ publication, actor: 'a.example.com', expiresAt: new Date() });
  await editorial.refresh();
  const page: Paged<Submission> = await editorial.listSubmissions({ status: ['pending'], page: 1 });
  for (const { uri, cid, path } of page.results) {
    if (path) await editorial.accept({ publication, uri, cid });
    else await editorial.reject({ publication, uri });
  }
  return page.results.map(({ author }) => author.handle);
}

export async function follow(mappers: MappersService): Promise<[number, string[]]> {
  await mappers.register(walks);
  const { created } = await mappers.pull({ collection: walks.collection, full: true });
  const records = await mappers.records({ contentType: walks.contentType, documentId: 'abc' });
  return [created, records.map(({ uri }) => uri)];
}

export async function plan(schedule: ScheduleService): Promise<string[]> {
  await schedule.create({ kind: 'entry', contentType: ARTICLE, documentId: 'a', at: new Date() });
  const { id } = await schedule.create({ kind: 'post', text: 'High water', trigger: 'webhook' });
  const held = await schedule.update({ id, at: '2030-01-01 09:00', timezone: 'Europe/London' });
  await schedule.release({ id });

  const rule = { rrule: 'FREQ=WEEKLY', start: '2030-01-07T09:00', timezone: 'UTC' };
  const { next } = await schedule.createRecurring({ ...rule, text: 'This week' });
  const occurrences = await schedule.occurrences({ ...rule, count: 3 });
  return [...next, ...occurrences].map(({ at }) => (held.kind === 'post' ? held.text : at));
}

export const describeFailure = ({ uri, reason }: AtprotoEvents['atproto.failed']): string =>
  uri ?? reason;

const strapiUrl = 'https://cms.example.com';
export const GET: (request: Request) => Promise<Response> = client.wellKnownHandler({ strapiUrl });

export async function render(url: string): Promise<string[]> {
  const strapi: client.StrapiClient = client.createStrapiClient({ strapiUrl, fetch });
  const [{ uri, publicationUri }] = await strapi.documents({ url });
  const { flaw } = await client.verifyDocument({ uri, url, publicationUri });
  const comments = await strapi.comments({ url, depth: 2 });
  const guests = await strapi.guestDocuments({ publication, pageSize: 10 });
  const { records } = await client.createReader({ cacheMs: 0 }).documents('tides.example.com');
  return [
    client.documentLinkTag(uri),
    client.publicationLink(publicationUri).href,
    flaw?.kind === 'redirected' ? flaw.to : (client.parseAtUri(uri)?.rkey ?? ''),
    ...(comments?.data ?? []).flatMap(client.commentSegments).map(({ text }) => text),
    ...guests.data.map(({ bodyHtml }) => bodyHtml),
    ...records.map(({ value }) => value.title),
  ];
}

// Declarations that had decayed to `any` would compile all of the above, and these too.
export function mistakes(sync: SyncService, editorial: EditorialService): unknown[] {
  return [
    // @ts-expect-error A publication's name is text.
    { publications: [{ key: publication, name: 1, url: strapiUrl }] } satisfies AtprotoConfig,
    // @ts-expect-error The option is `dryRun`.
    sync.resync({ dry: true }),
    // @ts-expect-error Accepting names one version.
    editorial.accept({ publication, uri: 'at://' }),
    // @ts-expect-error It takes options, and no bare URL.
    client.createStrapiClient(strapiUrl),
  ];
}

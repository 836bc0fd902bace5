import { TID } from '@atproto/common-web';
import { useSandbox } from '../integration/site';
import { WALK, WALKS, walkLexicon, walkMapper } from '../sandbox/walks';
import { openPanel, withPanel } from './panel';

const sandbox = useSandbox({ lexicons: [walkLexicon] });
let admin;
afterAll(() => admin?.close());

it('lists a mapper with its counts, its errors and the stream’s state', async () => {
  const club = await sandbox.network.createAccount('ramblers');
  const config = {
    lexicons: [walkLexicon],
    mappers: [{ ...walkMapper, follow: [club.did] }],
    stream: { kind: 'firehose', url: sandbox.network.directUrl },
  };
  const site = await withPanel(await sandbox.newSite(), { config });
  await site.app
    .documents(WALK)
    .create({ data: { title: 'Dunes', places: 0 }, status: 'published' });
  await club.put(TID.nextStr(), { $type: WALKS, name: 'No date' });
  await site.settled();

  admin = await openPanel(site);
  const { see, region, button } = admin;
  await admin.go();
  await see('The mapper of Guided walk needs a look');
  await admin.link('Other lexicons').click();
  await see('"Dunes" was not sent: `places` is not valid', region('Guided walk'));
  await see('`createdAt` is missing', region('Guided walk'));
  await see('Connected', region('Stream'));
  expect(await admin.violations()).toEqual([]);

  await button('Read now').click();
  await see('Entries created: 0.');
  await button('Resync').click();
  await see('Entries that cannot be sent: 1.', admin.dialog);
  expect(admin.errors).toEqual([]);
});

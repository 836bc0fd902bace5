'use strict';

const { createGuest } = require('../guest');
const { settled } = require('../wait-for');
const { seascape } = require('./pictures');

const FORECAST = `The table says when the Moon would have the water arrive. The weather has its own view.

## Pressure

A fall of **one hectopascal** lifts the sea by about a centimetre, so a deep low adds 30 cm or more.

## Wind

An onshore gale piles water against the coast. Before you walk out:

1. Read the table.
2. Read the barometer.
3. Leave an hour earlier than both suggest.`;

const SLACK = `The table gives the height of the water. It says nothing of where the water is going.

A basin behind a narrow entrance is still filling when the sea outside has begun to fall. To find
**slack water**, watch the moored boats: they swing when the stream does.`;

function block(kind, fields) {
  return {
    $type: 'pub.leaflet.pages.linearDocument#block',
    block: { $type: `pub.leaflet.blocks.${kind}`, ...fields },
  };
}

function withDesk({ announce, editorial, ...publication }) {
  return {
    ...publication,
    announce: { ...announce, guests: true },
    editorial: { ...editorial, review: 'private', notify: ['desk@example.com'] },
  };
}

/** Two contributors, who write with different apps. One article is accepted. */
async function inviteGuests(app, network, site) {
  const publication = 'tides';
  const harbour = await createGuest(network, 'harbour', site);
  await harbour.setName('Harbour Notes');
  await harbour.submit({
    title: 'When the weather overrules the table',
    description: 'Low pressure and an onshore wind can add half a metre to any prediction.',
    path: '/en/articles/weather-and-tides',
    tags: ['Weather', 'Safety'],
    coverImage: await harbour.upload(await seascape('night', 420)),
    markdown: FORECAST,
  });

  const { uri, cid } = await harbour.submit({
    title: 'Slack water is not high water',
    description:
      'In a harbour mouth, the stream can run on for an hour after the level has turned.',
    path: '/en/articles/slack-water',
    publishedAt: '2026-06-02T09:00:00.000Z',
    tags: ['Tides'],
    coverImage: await harbour.upload(await seascape('dawn', 400)),
    markdown: SLACK,
  });

  const marsh = await createGuest(network, 'saltmarsh', site);
  await marsh.setName('Saltmarsh Survey');
  const blocks = [
    block('text', {
      plaintext: 'Waders feed by the tide and not by the clock. At high water they wait.',
    }),
    block('image', {
      image: await marsh.upload(await seascape('dawn', 560)),
      alt: 'The flats at dawn',
      aspectRatio: { width: 16, height: 9 },
    }),
    block('header', { level: 2, plaintext: 'When to count' }),
    block('text', {
      plaintext: 'Arrive two hours before high water, and let the sea bring the birds to you.',
    }),
  ];
  await marsh.submit({
    title: 'Counting waders at the roost',
    path: '/en/articles/counting-waders',
    content: {
      $type: 'pub.leaflet.content',
      pages: [{ $type: 'pub.leaflet.pages.linearDocument', blocks }],
    },
  });

  await app.editorial.addContributor({ publication, actor: harbour.handle, role: 'columnist' });
  await app.editorial.addContributor({ publication, actor: marsh.handle });
  await app.editorial.refresh({ publication });
  await app.editorial.accept({ publication, uri, cid });
  await settled(app);
  const { results } = await app.editorial.listSubmissions({ publication, status: 'pending' });
  if (results.length !== 2) throw new Error('Expected two submissions in the inbox.');
  return { waiting: results.length, writer: harbour };
}

module.exports = { inviteGuests, withDesk };

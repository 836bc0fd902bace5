'use strict';

const { waitFor } = require('../wait-for');

/** One post is released by its webhook. Another, and a recurring one, are left waiting. */
async function planPosts(app, account) {
  const schedule = app.service('schedule');
  const text = 'The new site is up. #tides';
  const held = await schedule.create({ kind: 'post', text, trigger: 'webhook' });
  await fetch(held.triggerUrl, { method: 'POST' });
  await waitFor(async () => (await account.posts()).some(({ uri }) => uri === held.uri));

  const tomorrow = new Date(Date.now() + 86_400_000).toISOString();
  await schedule.create({ kind: 'post', text: 'Spring tides begin tonight.', at: tomorrow });
  const { description } = await schedule.createRecurring({
    text: 'Beach clean today. Meet at the slipway.',
    rrule: 'FREQ=MONTHLY;BYDAY=-1SA',
    start: `${tomorrow.slice(0, 10)}T09:00`,
    timezone: 'Europe/London',
  });
  console.log(`A held post went out by its webhook as ${held.uri}. Another recurs: ${description}`);
}

module.exports = { planPosts };

'use strict';

const { once } = require('node:events');
const { buffer } = require('node:stream/consumers');
const PostalMime = require('postal-mime');
const { SMTPServer } = require('smtp-server');

/**
 * A real SMTP server on loopback. `inbox` gets each e-mail. It refuses those for `unknown@`, and all
 * while `isDown`.
 */
async function startMailServer(onEmail = () => {}) {
  const mail = { inbox: [], isDown: false };
  const server = new SMTPServer({
    disabledCommands: ['AUTH', 'STARTTLS'],
    disableReverseLookup: true,
    onMailFrom: (_from, _session, done) => done(mail.isDown ? new Error('Try again later') : null),
    onRcptTo: ({ address }, _session, done) =>
      done(address.startsWith('unknown@') ? new Error(`No mailbox <${address}>`) : null),
    async onData(stream, { envelope }, done) {
      const { subject, text, html } = await PostalMime.parse(await buffer(stream));
      const to = envelope.rcptTo.map(({ address }) => address);
      mail.inbox.push({ to, subject, text: text.trimEnd(), html });
      onEmail(mail.inbox.at(-1));
      done();
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(mail, { port: server.server.address().port, stop: () => server.close() });
}

module.exports = { startMailServer };

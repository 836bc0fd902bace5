'use strict';

const { once } = require('node:events');
const { text } = require('node:stream/consumers');
const { SMTPServer } = require('smtp-server');

/** A real SMTP server on loopback. `inbox` gets each e-mail, and while `isDown` all are refused. */
async function startMailServer() {
  const mail = { inbox: [], isDown: false };
  const server = new SMTPServer({
    disabledCommands: ['AUTH', 'STARTTLS'],
    disableReverseLookup: true,
    onMailFrom: (_from, _session, done) => done(mail.isDown ? new Error('Try again later') : null),
    async onData(stream, { envelope }, done) {
      // Long lines come folded, and a body comes as quoted-printable.
      const [head, ...body] = (await text(stream)).split('\r\n\r\n');
      mail.inbox.push({
        to: envelope.rcptTo.map(({ address }) => address),
        subject: /^Subject: (.*)$/m.exec(head.replace(/\r\n /g, ' '))[1],
        text: body.join('\n\n').replace(/=\r\n/g, ''),
      });
      done();
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(mail, { port: server.server.address().port, stop: () => server.close() });
}

module.exports = { startMailServer };

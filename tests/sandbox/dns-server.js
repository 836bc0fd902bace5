'use strict';

const dgram = require('node:dgram');
const { once } = require('node:events');
const packet = require('dns-packet');

const NAME_ERROR = 3;

/** A stand-in for DNS that knows the TXT records in `records`, and nothing else. */
async function startDnsServer() {
  const records = new Map();
  const socket = dgram.createSocket('udp4', (message, client) => {
    const { id, questions } = packet.decode(message);
    const answers = questions
      .filter(({ type, name }) => type === 'TXT' && records.has(name))
      .map(({ name }) => ({ type: 'TXT', name, data: records.get(name) }));
    const flags = packet.RECURSION_AVAILABLE | (answers.length > 0 ? 0 : NAME_ERROR);
    const reply = packet.encode({ type: 'response', id, flags, questions, answers });
    socket.send(reply, client.port, client.address);
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');

  return { address: `127.0.0.1:${socket.address().port}`, records, stop: () => socket.close() };
}

module.exports = { startDnsServer };

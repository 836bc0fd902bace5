'use strict';

const dgram = require('node:dgram');
const { once } = require('node:events');
const net = require('node:net');
const packet = require('dns-packet');

const NAME_ERROR = 3;

/**
 * A stand-in for DNS that knows the TXT records in `records`, and nothing else but `addresses`.
 * That maps a name to a list of IP addresses, or to a function that gives one for each record type.
 */
async function startDnsServer({ port = 0 } = {}) {
  const records = new Map();
  const addresses = new Map();

  function dataOf({ type, name }) {
    if (type === 'TXT') return records.has(name) ? [records.get(name)] : [];
    const known = addresses.get(name) ?? [];
    const family = { A: 4, AAAA: 6 }[type];
    return (typeof known === 'function' ? known(type) : known).filter(
      (address) => net.isIP(address) === family,
    );
  }

  const socket = dgram.createSocket('udp4', (message, client) => {
    const { id, questions } = packet.decode(message);
    const answers = questions.flatMap(({ type, name }) =>
      dataOf({ type, name }).map((data) => ({ type, name, data })),
    );
    const exists = answers.length > 0 || questions.some(({ name }) => addresses.has(name));
    const flags = packet.RECURSION_AVAILABLE | (exists ? 0 : NAME_ERROR);
    const reply = packet.encode({ type: 'response', id, flags, questions, answers });
    socket.send(reply, client.port, client.address);
  });
  await once(socket.bind(port, '127.0.0.1'), 'listening');

  const address = `127.0.0.1:${socket.address().port}`;
  return { address, records, addresses, stop: () => socket.close() };
}

module.exports = { startDnsServer };

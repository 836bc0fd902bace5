'use strict';

const { once } = require('node:events');
const http = require('node:http');
const net = require('node:net');
const { pipeline } = require('node:stream');

/** An outbound proxy that tunnels to any host, private or not, and lists each in `hosts`. */
async function startForwardProxy() {
  const hosts = [];
  const server = http.createServer().on('connect', (request, client) => {
    const { hostname, port } = new URL(`tcp://${request.url}`);
    hosts.push(hostname);
    const upstream = net.connect(Number(port), hostname);
    client.write('HTTP/1.1 200 Connection Established\r\n\r\n');
    pipeline(client, upstream, client, () => client.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, hosts, stop: () => server.close() };
}

module.exports = { startForwardProxy };

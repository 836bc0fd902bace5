'use strict';

// Preloaded into every sandbox process, so that no name can lead off this machine.

const dns = require('node:dns');
const net = require('node:net');

function useDns(address) {
  dns.setServers([address]);
  dns.promises.setServers([address]);
}
useDns(process.env.SANDBOX_DNS);

const { lookup } = dns;
function lookUpLoopback(hostname, ...rest) {
  if (hostname === 'localhost' || (net.isIP(hostname) && /^(127\.|::1$)/.test(hostname))) {
    return lookup(hostname, ...rest);
  }
  const error = new Error(`getaddrinfo ENOTFOUND ${hostname}`);
  process.nextTick(rest.at(-1), Object.assign(error, { code: 'ENOTFOUND' }));
}
// Inside `.ci/with-namespace` nothing leads off this machine, so the system's resolver is used.
if (!process.env.SANDBOX_NAMESPACE) dns.lookup = lookUpLoopback;

// A process must not outlive the test or the demo that started it.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));

module.exports = { useDns };

'use strict';

const os = require('node:os');
const path = require('node:path');
const { startDnsServer } = require('../dns-server');

/** Throws outside `.ci/with-namespace`, where the tests' public address would be someone else's. */
function namespaceFolder() {
  const folder = process.env.SANDBOX_NAMESPACE;
  if (folder && String(Object.keys(os.networkInterfaces())) === 'lo') return folder;
  throw new Error('These tests run only inside `.ci/with-namespace`.');
}

/** The paths of the certificate that the namespace's processes trust, and of its key. */
function certificateFiles() {
  const at = (file) => path.join(namespaceFolder(), file);
  return { cert: at('certificate.pem'), key: at('key.pem') };
}

/** The DNS server that the namespace's `/etc/resolv.conf` names. */
function startSystemDns() {
  namespaceFolder();
  return startDnsServer({ port: 53 });
}

module.exports = { certificateFiles, startSystemDns };

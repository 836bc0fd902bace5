'use strict';

// The addresses and names inside `.ci/with-namespace`. All of them lead to its loopback interface.

/** The ranges that are set aside for documentation do not count as public, so this is an ordinary one. */
const PUBLIC_ADDRESS = '11.22.33.44';
const PRIVATE_ADDRESSES = ['10.1.2.3', '192.168.1.2', '169.254.1.2', '100.64.1.2', 'fd00::2'];

/** Each party has a domain of its own, so that a browser treats a visit between them as cross-site. */
const DOMAINS = {
  site: 'tides-sandbox.com',
  hosting: 'hosting-sandbox.net',
  guests: 'guests-sandbox.org',
};

const URLS = {
  site: `https://www.${DOMAINS.site}`,
  strapi: `https://cms.${DOMAINS.site}/strapi`,
  plc: `https://plc.${DOMAINS.hosting}`,
  entryway: `https://entryway.${DOMAINS.hosting}`,
  pds: `https://pds.${DOMAINS.hosting}`,
  guestPds: `https://pds.${DOMAINS.guests}`,
};

const ADDED_ADDRESSES = [PUBLIC_ADDRESS, ...PRIVATE_ADDRESSES];

/** It covers the private addresses too, so that only the guard can be what refuses them. */
const CERTIFICATE_NAMES = [
  ...['localhost', ...Object.values(DOMAINS).map((domain) => `*.${domain}`)].map(
    (name) => `DNS:${name}`,
  ),
  ...['127.0.0.1', '::1', ...ADDED_ADDRESSES].map((address) => `IP:${address}`),
];

module.exports = {
  ADDED_ADDRESSES,
  CERTIFICATE_NAMES,
  DOMAINS,
  PRIVATE_ADDRESSES,
  PUBLIC_ADDRESS,
  URLS,
};

'use strict';

const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { waitFor } = require('../wait-for');
const { DOMAINS, PUBLIC_ADDRESS, URLS } = require('./addresses');
const { certificateFiles } = require('./namespace');

const TEMPORARY_FILES = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
const hostOf = (url) => new URL(url).hostname;

const server = (names, body) => `
  server {
    listen ${PUBLIC_ADDRESS}:443 ssl;
    server_name ${names};
    ${body}
  }`;

const proxy = (location, to) => `
    location ${location} {
      proxy_pass ${to};
      proxy_http_version 1.1;
      proxy_set_header Host $host;
      proxy_set_header X-Forwarded-For $remote_addr;
      proxy_set_header X-Forwarded-Host $host;
      proxy_set_header X-Forwarded-Proto $scheme;
      proxy_set_header Upgrade $http_upgrade;
      proxy_set_header Connection $http_connection;
    }`;

const WELL_KNOWN = `
    location /.well-known/site.standard.publication {
      proxy_pass ${URLS.strapi}/.well-known/site.standard.publication;
      proxy_ssl_server_name on;
    }`;

function configOf(upstreams) {
  const { cert, key } = certificateFiles();
  const subPath = `${new URL(URLS.strapi).pathname}/`;
  const servers = [
    // The slash at the end of the upstream takes the sub-path off, as Strapi expects.
    server(hostOf(URLS.strapi), proxy(subPath, `${upstreams.strapi}/`)),
    server(hostOf(URLS.site), WELL_KNOWN + proxy('/', upstreams.site)),
    ...['plc', 'entryway', 'pds', 'guestPds'].map((name) =>
      server(hostOf(URLS[name]), proxy('/', upstreams[name])),
    ),
    server(`*.${DOMAINS.hosting}`, proxy('= /.well-known/atproto-did', upstreams.pds)),
  ];
  // One process, because in a user namespace a worker could not change to another user.
  return `
daemon off;
master_process off;
user root;
pid nginx.pid;
events {}
http {
  ${TEMPORARY_FILES.map((name) => `${name}_temp_path ${name};`).join('\n  ')}
  log_format requests '$status https://$host$request_uri';
  access_log requests.log requests;
  ssl_certificate ${cert};
  ssl_certificate_key ${key};
  client_max_body_size 20m;
  ${servers.join('\n')}
}`;
}

/** Serves each of `URLS` over https at the public address, from the upstream of the same name. */
async function startNginx(folder, upstreams) {
  const at = (file) => path.join(folder, file);
  fs.writeFileSync(at('nginx.conf'), configOf(upstreams));
  const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let errors = '';
  nginx.stderr.on('data', (text) => (errors += text));
  await once(nginx, 'spawn');
  const closed = once(nginx, 'close');
  await waitFor(() => {
    if (nginx.exitCode !== null) throw new Error(`nginx did not start:\n${errors}`);
    return fs.existsSync(at('nginx.pid'));
  });

  return {
    /** Every request that has been answered, as `200 https://host/path`, without its query. */
    requests: () => fs.readFileSync(at('requests.log'), 'utf8').match(/^[^?\n]+/gm) ?? [],
    stop: () => (nginx.kill(), closed),
  };
}

module.exports = { startNginx };

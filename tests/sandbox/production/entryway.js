'use strict';

// A stand-in for the sign-in server of Bluesky's hosting, whose code is not published.
//
// The reference PDS keeps no passwords when it runs behind an entryway, and takes only tokens that the
// entryway's key has signed. So a second reference PDS, in its ordinary mode, opens the same data and does
// the work on accounts and sessions. This server passes those calls to it, and signs its tokens again with
// the entryway's key. OAuth is the reference provider's, with that key and the same accounts.

const { createSecretKey, generateKeyPairSync } = require('node:crypto');
const { createRequire } = require('node:module');
const { URLS } = require('./addresses');

const load = createRequire(require.resolve('@atproto/pds'));
const { JoseKey, OAuthProvider, oauthMiddleware } = load('@atproto/oauth-provider');
const express = load('express');
const { SignJWT, decodeJwt, decodeProtectedHeader, jwtVerify } = load('jose');

const didOf = (url) => `did:web:${new URL(url).hostname}`;
const ENTRYWAY_DID = didOf(URLS.entryway);
const PDS_DID = didOf(URLS.pds);
const METHODS = /^\/xrpc\/com\.atproto\.(server\.\w+|identity\.resolveHandle)$/;

const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'secp256k1' });
let isNextTokenExpired = false;

/** What the PDS must be told of its entryway. */
const entrywaySettings = {
  entrywayUrl: URLS.entryway,
  entrywayDid: ENTRYWAY_DID,
  // The last 65 bytes are the uncompressed point.
  entrywayJwtVerifyKeyK256PublicKeyHex: publicKey
    .export({ type: 'spki', format: 'der' })
    .subarray(-65)
    .toString('hex'),
};

/** Makes the next access token, of either kind, one that has run out, so that its holder must refresh. */
function expireNextToken() {
  isNextTokenExpired = true;
}

function accessClaims(claims) {
  const exp = isNextTokenExpired ? claims.iat - 3600 : claims.exp;
  isNextTokenExpired = false;
  return { ...claims, exp };
}

const sign = (claims, header, key) => new SignJWT(claims).setProtectedHeader(header).sign(key);

/** `accounts` is the PDS in its ordinary mode, at `accountsUrl`, and `pds` the one behind the entryway. */
async function createEntryway({ accounts, accountsUrl, jwtSecret, pds }) {
  const accountsKey = createSecretKey(Buffer.from(jwtSecret));

  /** The PDS passes on a refresh token as it is, and vouches for any other caller with a service token. */
  async function tokenForAccounts(request, token) {
    if (decodeProtectedHeader(token).typ === 'refresh+jwt') {
      const { payload } = await jwtVerify(token, publicKey, { audience: ENTRYWAY_DID });
      return sign({ ...payload, aud: PDS_DID }, { typ: 'refresh+jwt', alg: 'HS256' }, accountsKey);
    }
    const { iss, exp } = await pds.ctx.authVerifier.verifyServiceJwt(request);
    const claims = { scope: 'com.atproto.access', sub: iss, aud: PDS_DID, exp };
    return sign(claims, { typ: 'at+jwt', alg: 'HS256' }, accountsKey);
  }

  async function withEntrywayTokens(body) {
    if (!body.accessJwt) return body;
    const signAs = (typ, claims) => sign(claims, { typ, alg: 'ES256K' }, privateKey);
    return {
      ...body,
      accessJwt: await signAs('at+jwt', accessClaims(decodeJwt(body.accessJwt))),
      refreshJwt: await signAs('refresh+jwt', { ...decodeJwt(body.refreshJwt), aud: ENTRYWAY_DID }),
    };
  }

  async function passOn(request, response) {
    const token = request.get('authorization')?.replace('Bearer ', '');
    const hasBody = request.body.length > 0;
    const reply = await fetch(accountsUrl + request.url, {
      method: request.method,
      headers: {
        ...(hasBody && { 'content-type': 'application/json' }),
        ...(token && { authorization: `Bearer ${await tokenForAccounts(request, token)}` }),
      },
      body: hasBody ? request.body : undefined,
    });
    const text = await reply.text();
    response.status(reply.status);
    if (text) response.json(await withEntrywayTokens(JSON.parse(text)));
    else response.end();
  }

  const provider = new OAuthProvider({
    issuer: URLS.entryway,
    keyset: [await JoseKey.fromKeyLike(privateKey, undefined, 'ES256K')],
    store: accounts.ctx.oauthProvider.accountManager.store,
    availableUserDomains: accounts.ctx.cfg.identity.serviceHandleDomains,
    metadata: { protected_resources: [URLS.pds] },
    onCreateToken: ({ claims }) => accessClaims(claims),
  });

  return express()
    .use(oauthMiddleware(provider))
    .all(METHODS, express.raw({ type: 'application/json' }), (request, response, next) =>
      passOn(request, response).catch(next),
    );
}

module.exports = { createEntryway, entrywaySettings, expireNextToken };

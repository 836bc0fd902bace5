'use strict';

const { Visitor } = require('./consent');

const CALL_CONTENT_TYPE = 'application/vnd.atproto-submission+json';

/** A browser at the submission page. */
function visitPage(address) {
  const visitor = new Visitor();
  const call = (name, json = {}, { headers, at = address } = {}) =>
    visitor.request(`${at}/${name}`, {
      json,
      headers: { origin: new URL(address).origin, 'content-type': CALL_CONTENT_TYPE, ...headers },
    });
  async function ask(name, json) {
    const { status, body } = await call(name, json);
    if (status !== 200) throw new Error(`${status}: ${body.error?.message}`);
    return body;
  }
  async function signIn(guest, decision, scopes) {
    const { url } = await ask('sign-in', { handle: ` @${guest.handle.toUpperCase()} ` });
    return visitor.request(await visitor.consent(url, guest, decision, scopes));
  }
  /** Allows one change to the repo, as private review asks for. */
  async function grant(guest) {
    const { url } = await ask('authorize');
    await visitor.request(await visitor.consent(url, guest));
  }
  return {
    call,
    ask,
    signIn,
    grant,
    submit: (form, rkey, note) => ask('submit', { form, rkey, note }),
  };
}

module.exports = { visitPage };

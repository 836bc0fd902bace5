'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { themeVariables } = require('../../../../site');
const { html, trusted } = require('./html');

const STYLE = trusted(`<style>${fs.readFileSync(path.join(__dirname, 'style.css'))}</style>`);
const DATE = new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: 'UTC' });

function layout({ name, iconUrl, basicTheme }, { title = name, listing, head, main }) {
  const theme = Object.entries(themeVariables(basicTheme)).map((pair) => pair.join(':'));
  return html`<!doctype html>
    <html lang="${listing?.locale ?? 'en'}" style="${theme.join(';')}">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title}</title>
        <link rel="icon" href="${iconUrl ?? 'data:,'}" />
        ${head && trusted(head.html)} ${STYLE}
      </head>
      <body>
        <header>
          <a href="/">${iconUrl && html`<img src="${iconUrl}" alt="" />`}${name}</a>
        </header>
        <main>${main}</main>
        <footer>Written in Strapi, and read from the AT Protocol.</footer>
        <script type="module" src="/elements.mjs"></script>
      </body>
    </html>`;
}

function byline({ date, guest }, minutes) {
  const parts = [
    guest && `Guest article by ${guest}`,
    DATE.format(date),
    minutes && `${minutes} min read`,
  ];
  return html`<p class="meta">${parts.filter(Boolean).join(' · ')}</p>`;
}

function card(article) {
  const { cover, title, description } = article;
  return html`<li>
    <div>
      ${byline(article)}
      <h2><a href="${article.path}">${title}</a></h2>
      ${description && html`<p>${description}</p>`}
    </div>
    ${cover && html`<img src="${cover}" alt="" />`}
  </li>`;
}

function frontPage(publication, { articles, older, head }) {
  const main = html`<h1>${publication.description ?? publication.name}</h1>
    <atproto-subscribe></atproto-subscribe>
    ${articles.length === 0 && html`<p>Nothing has been published yet.</p>`}
    <ul class="cards">
      ${articles.map(card)}
    </ul>
    ${older && html`<a class="button" href="/?cursor=${encodeURIComponent(older)}">Older</a>`}`;
  return layout(publication, { head, main });
}

function replyBox({ action, handle }, url) {
  return html`<form class="reply" method="post" action="${action}">
    <input type="hidden" name="url" value="${url}" />
    <label for="reply">Reply as @${handle}</label>
    <input id="reply" name="text" maxlength="300" required />
    <button class="button">Reply</button>
    <p class="meta">
      This form stands in for Bluesky’s app. Reload in a few seconds to see the reply.
    </p>
  </form>`;
}

function articlePage(publication, { article, listing, head, replyForm }) {
  const { title, description, cover, tags } = article;
  const main = html`<article>
      ${byline(article, listing.readingTime)}
      <h1>${title}</h1>
      ${description && html`<p class="lead">${description}</p>`}
      ${cover && html`<img src="${cover}" alt="" />`} ${article.body()}
      <p class="tags">${tags.map((tag) => html`<span>${tag}</span>`)}</p>
    </article>
    <atproto-recommend></atproto-recommend>
    <atproto-subscribe></atproto-subscribe>
    <atproto-comments></atproto-comments>
    ${replyForm && replyBox(replyForm, listing.url)}`;
  return layout(publication, { title, listing, head, main });
}

function noticePage(publication, title, text) {
  return layout(publication, {
    title,
    main: html`<h1>${title}</h1>
      <p>${text}</p>`,
  });
}

module.exports = { articlePage, frontPage, noticePage };

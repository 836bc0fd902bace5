'use strict';

const WORDS = `the tide comes over sand and rock twice a day while gulls wait for limpets crabs weed
shell harbour moon wind current channel estuary marsh pilot chart depth of in to is that with`.split(
  /\s+/,
);
const MARKDOWN_BYTES = 4096;
const HTML_BYTES = 20_480;

/** Returns a function that gives the same words for the same `index`. */
function createWords(index) {
  let seed = index + 1;
  const word = () => WORDS[(seed = (seed * 48271) % 2147483647) % WORDS.length];
  return (count) => Array.from({ length: count }, word).join(' ');
}

/** Headings, marks, links and lists. */
function markdown(words) {
  const section = () =>
    [
      `## ${words(4)}`,
      `${words(30)} **${words(2)}** ${words(25)} [${words(2)}](/articles/${words(1)}) ${words(20)}.`,
      `${words(25)} *${words(3)}* ${words(30)}.`,
      `- ${words(6)}\n- ${words(6)}\n- ${words(6)}\n\n`,
    ].join('\n\n');

  let body = '';
  while (body.length < MARKDOWN_BYTES) body += section();
  return body.slice(0, MARKDOWN_BYTES);
}

/** What WordPress's block editor stores: the same, with entities, quotes, and images with captions. */
function wordpress(words) {
  const block = (name, html) => `<!-- wp:${name} -->\n${html}\n<!-- /wp:${name} -->\n\n`;
  const link = () => `<a href="https://old.example.com/2019/05/${words(1)}/">${words(2)}</a>`;
  const item = () => block('list-item', `<li>${words(8)}</li>`);
  const image = (url = `https://old.example.com/wp-content/uploads/2019/05/${words(1)}`) =>
    `<a href="${url}.jpg"><img src="${url}-1024x683.jpg" alt="${words(3)}" class="wp-image-42" srcset="${url}-1024x683.jpg 1024w, ${url}-300x200.jpg 300w"/></a>`;
  const caption = () => `<figcaption class="wp-element-caption">${words(7)}</figcaption>`;
  const section = () =>
    [
      block('heading', `<h2 class="wp-block-heading">${words(4)}</h2>`),
      block(
        'paragraph',
        `<p>${words(30)}, <strong>${words(2)}</strong> ${words(25)} ${link()} ${words(20)}.</p>`,
      ),
      block(
        'paragraph',
        `<p>${words(25)}&#8217;s <em>${words(3)}</em>.&nbsp;${words(40)} (${words(4)}).</p>`,
      ),
      block('image', `<figure class="wp-block-image size-large">${image()}${caption()}</figure>`),
      block('paragraph', `<p>${words(45)} &#8211; ${link()}: ${words(35)}!</p>`),
      block('list', `<ul>${item()}${item()}${item()}</ul>`),
      block('quote', `<blockquote class="wp-block-quote"><p>${words(24)}.</p></blockquote>`),
    ].join('');

  let body = '';
  while (body.length < HTML_BYTES) body += section();
  return body;
}

const BODIES = { markdown, wordpress, short: (words) => `${words(30)}.` };

function article(index, format) {
  const words = createWords(index);
  const body = BODIES[format](words);
  return {
    title: `${words(5)} ${index}`,
    slug: `article-${index}`,
    summary: words(20),
    keywords: `${words(1)}, ${words(1)}`,
    date: new Date(Date.UTC(2016, 0, 1) + (index % 3650) * 86_400_000).toISOString().slice(0, 10),
    body,
  };
}

function articles(count, { first = 0, format = 'markdown' } = {}) {
  return Array.from({ length: count }, (_, index) => article(first + index, format));
}

module.exports = { articles };

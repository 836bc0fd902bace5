'use strict';

const WORDS = `the tide comes over sand and rock twice a day while gulls wait for limpets crabs weed
shell harbour moon wind current channel estuary marsh pilot chart depth of in to is that with`.split(
  /\s+/,
);
const BYTES = 4096;

/** The same article for the same `index`: 4 KB of Markdown with headings, marks, links and a list. */
function article(index) {
  let seed = index + 1;
  const word = () => WORDS[(seed = (seed * 48271) % 2147483647) % WORDS.length];
  const words = (count) => Array.from({ length: count }, word).join(' ');
  const section = () =>
    [
      `## ${words(4)}`,
      `${words(30)} **${words(2)}** ${words(25)} [${words(2)}](/articles/${word()}) ${words(20)}.`,
      `${words(25)} *${words(3)}* ${words(30)}.`,
      `- ${words(6)}\n- ${words(6)}\n- ${words(6)}\n\n`,
    ].join('\n\n');

  let body = '';
  while (body.length < BYTES) body += section();
  return {
    title: `${words(5)} ${index}`,
    slug: `article-${index}`,
    summary: words(20),
    keywords: `${word()}, ${word()}`,
    date: new Date(Date.UTC(2016, 0, 1) + (index % 3650) * 86_400_000).toISOString().slice(0, 10),
    body: body.slice(0, BYTES),
  };
}

function articles(count, first = 0) {
  return Array.from({ length: count }, (_, index) => article(first + index));
}

module.exports = { articles };

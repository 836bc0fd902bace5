'use strict';

// Asks for an article at a steady rate, whether or not earlier requests have been answered, until its
// input ends. It then prints how long each request took. The benchmark's own process is too busy for that.

const EVERY_MS = 25;
const [url] = process.argv.slice(2);
const requests = [];

async function visit(index) {
  const start = performance.now();
  const response = await fetch(`${url}/api/articles?filters[slug]=article-${index % 1000}`);
  const { data } = await response.json();
  if (data?.length !== 1) throw new Error(`A visitor got no article, but ${response.status}.`);
  return performance.now() - start;
}

async function main() {
  for (let index = 0; index < 20; index += 1) await visit(index);
  console.error('ready');
  const timer = setInterval(() => requests.push(visit(requests.length)), EVERY_MS);
  process.stdin.resume().on('end', async () => {
    clearInterval(timer);
    console.log(JSON.stringify(await Promise.all(requests)));
  });
}

main();

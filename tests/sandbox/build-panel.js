'use strict';

// Builds the admin panel ahead of the browser tests and the demo, which then find it in the cache.

const { provideAdmin } = require('./admin-build');
const { StrapiApp } = require('./strapi-app');

async function main() {
  const app = await StrapiApp.create({});
  try {
    provideAdmin(app.configure().folder, () => console.log('Building the admin panel…'));
  } finally {
    await app.destroy();
  }
}

void main();

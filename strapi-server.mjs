export { default } from './strapi-server.js';

export { GET, POST, generateStaticParams } from 'strapi-atproto-site/next';

import type { NextConfig } from 'next';
import { withAtproto } from 'strapi-atproto-site/next';

const nextConfig: NextConfig = {};

export default withAtproto(nextConfig, { strapiUrl: process.env.STRAPI_URL });

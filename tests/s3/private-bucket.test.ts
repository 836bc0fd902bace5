// Strapi's own S3 provider, against the server that `.ci/with-s3` starts.

import { config, itServesPrivateImages, PUBLIC_URL } from '../integration/documents/body-images';
import { useSandbox } from '../integration/site';

const sandbox = useSandbox();
let site;

beforeAll(async () => {
  if (!process.env.SANDBOX_S3_URL) throw new Error('Run this through .ci/with-s3.');
  const { origin, username, password, pathname } = new URL(process.env.SANDBOX_S3_URL);
  const s3Options = {
    endpoint: origin,
    region: 'us-east-1',
    forcePathStyle: true,
    credentials: { accessKeyId: username, secretAccessKey: password },
    params: { Bucket: pathname.slice(1), ACL: 'private' },
  };
  const upload = { provider: 'aws-s3', providerOptions: { s3Options } };
  site = await (await sandbox.newSite()).start({ config, publicUrl: PUBLIC_URL, upload });
});

itServesPrivateImages(() => site);

// The gate's case. It runs on the gate's own Node, so that it has nothing to fetch.

import { PRIVATE_ADDRESSES, PUBLIC_ADDRESS } from '../sandbox/production/addresses';
import { useGuardedRequests } from './guarded-requests';

const world = useGuardedRequests();

it('fetches from a name at a public address, and does not connect to one at a private address', async () => {
  const { request } = await world.startClient(process.execPath);
  expect(await request(world.originAt())).toMatchObject({ status: 200, text: PUBLIC_ADDRESS });
  expect(await request(world.originAt([PRIVATE_ADDRESSES[0]]))).toEqual({
    error: expect.stringContaining('non-unicast'),
  });
  expect(world.connections).toEqual([PUBLIC_ADDRESS]);
});

import { POST } from '../../../shared/collections';
import type { HeldWrite, HoldOptions } from '../../../shared/contracts/schedule';
import { selectOnlyPublication } from '../operations/select-targets';
import type { PublishingContext } from '../publishing/context';
import { ConflictError, badField } from '../publishing/refusal';
import type { Hold } from '../storage/holds';
import { recordKeyAt } from '../sync/record-key';
import { ALREADY_HELD, prepareEntryHold } from './entries';
import { blankHold, didOf, termsOf, withCid } from './new-hold';
import { composeHeldPost } from './post-content';
import { chooseKey, composeHeldRecord, explainIfManaged } from './record-content';
import { isoOf, readTiming } from './timing';
import { describeHold } from './view';

type Prepared = Partial<Hold> & { files?: Map<string, Uint8Array> };

export async function createHold(
  context: PublishingContext,
  options: HoldOptions,
): Promise<HeldWrite> {
  const { terms, triggerUrl } = await readTiming(context, options);
  const blank = { ...blankHold(options.kind, await context.clock.now()), ...terms };
  const { files, ...prepared } = await prepare(
    context,
    options,
    isoOf(blank.dueAt ?? blank.madeAt),
  );
  const hold = { ...blank, ...(await withCid(blank, prepared)) };

  await context.transaction(async () => {
    if (!(await context.holds.insert(hold))) throw new ConflictError(ALREADY_HELD);
    if (files) await context.heldBlobs.add(hold.key, files);
  });
  return { ...(await describeHold(context, hold)), ...(triggerUrl && { triggerUrl }) };
}

async function prepare(
  context: PublishingContext,
  options: HoldOptions,
  keyTime: string,
): Promise<Prepared> {
  if (options.kind === 'entry') return prepareEntryHold(context, options, keyTime);
  const owner = selectOnlyPublication(context, options.publication);
  const { key: publication, account } = owner;
  const did = await didOf(context, owner);

  if (options.kind === 'post') {
    const { record, warnings } = await composeHeldPost(context, account, options);
    const write = {
      action: 'create',
      collection: POST,
      rkey: recordKeyAt(keyTime),
      record,
    } as const;
    return { publication, ...termsOf(write, { did, warnings }) };
  }

  const { action = 'create', collection } = options;
  const rkey = await chooseKey(context, { ...options, action }, keyTime);
  const address = { action, collection, rkey };
  const managed = await explainIfManaged(context, account, address);
  if (managed) throw badField('rkey', managed);
  const { record, files, warnings } = await composeHeldRecord(
    context,
    { ...address, account },
    options,
  );
  return { publication, files, ...termsOf({ ...address, record }, { did, warnings }) };
}

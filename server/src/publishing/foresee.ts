import partition from 'lodash/partition';
import type { Answer } from '../sync/source';
import type { SyncState } from '../sync/states';
import type { Subject } from '../sync/subject';
import type { PublishingContext } from './context';
import type { Assumptions } from './document-source';
import { MapperSource } from './mapper-source';
import { MAPPER_SOURCE } from './targets';

/** What the sources of some entries would answer, as far as that is known without the PDS. */
export async function foresee(
  context: PublishingContext,
  subjects: Subject[],
  states: SyncState[],
  assumptions: Assumptions,
): Promise<Answer[]> {
  const [mapped, documents] = partition(subjects, ({ source }) => source === MAPPER_SOURCE);
  return [
    ...(await context.documents.foresee(documents, states, assumptions)),
    ...(await new MapperSource(context).foresee(mapped, states, assumptions)),
  ];
}

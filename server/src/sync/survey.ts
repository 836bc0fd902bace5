import keyBy from 'lodash/keyBy';
import { digestOf } from './owned-fields';
import type { Answer, Source, Wanted } from './source';
import { slotKey, type SyncState } from './states';
import { subjectKey } from './subject';

/** A record that should exist, or one that we know of, or both. */
export interface Finding<State = SyncState | undefined> {
  state: State;
  wanted?: Wanted;
  digest?: string;
}

export type Expectation = 'create' | 'update' | 'remove' | 'unchanged' | 'problem' | 'nothing';

export interface Item extends Finding<SyncState> {
  source: Source;
  force: boolean;
}

/** Pairs the records that should exist with those we know of. */
export async function survey(answers: Answer[], states: SyncState[]): Promise<Finding[]> {
  const statesBySlot = keyBy(states, slotKey);
  const findings: Finding[] = [];

  const wanted = answers.flatMap((answer) => answer.wanted);
  for (const item of wanted) {
    const digest = item.record && (await digestOf(item.record));
    findings.push({ state: statesBySlot[slotKey(item)], wanted: item, digest });
  }

  const answered = new Set(answers.map((answer) => subjectKey(answer.subject)));
  const kept = new Set(wanted.map(slotKey));
  for (const state of states) {
    if (answered.has(subjectKey(state)) && !kept.has(slotKey(state))) findings.push({ state });
  }
  return findings;
}

/** What there is to do, going by the sync state alone. */
export function expectation({ state, wanted, digest }: Finding): Expectation {
  if (wanted?.problem) return 'problem';
  if (!state?.cid) return wanted ? 'create' : 'nothing';
  if (!wanted) return 'remove';
  return digest === state.digest ? 'unchanged' : 'update';
}

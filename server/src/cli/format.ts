import type { GuardPreview, NameSample } from '../../../shared/contracts/panel/guards';
import type { ExplainedPlan } from '../../../shared/contracts/panel/records';
import type { OrphanRemoval, Purge, Reconciliation } from '../../../shared/contracts/reconcile';
import type { Run } from '../../../shared/contracts/runs';
import type { Check, Improvable, Overview } from '../../../shared/contracts/status';
import { withCommand } from '../../../shared/guard-command';
import { formatMessage } from '../../../shared/messages/format';
import type { DocumentOutcome } from '../features/importing/import-document';
import type { ImportReport } from '../features/importing/import-documents';

export interface CommandResult {
  /** What `--json` prints in place of `lines`. */
  json: unknown;
  lines: string[];
  /** Makes the command exit with code 3. */
  needsAttention?: boolean;
}

const SYMBOLS = { ok: '✓', warning: '!', problem: '✗' };
const MAX_SECTION_LINES = 10;
const DIFFERENCES = {
  missing: 'Deleted on the PDS',
  changed: 'Edited on the PDS',
  outdated: 'Changed in Strapi',
  unsynced: 'Never sent',
  removals: 'No longer live',
  orphans: 'Of no mapped entry, and left for `remove-orphans`',
};

export function count(amount: number, thing: string, things = `${thing}s`): string {
  return `${amount.toLocaleString('en')} ${amount === 1 ? thing : things}`;
}

function formatDuration(seconds: number): string {
  if (seconds < 90) return count(seconds, 'second');
  if (seconds < 90 * 60) return count(Math.round(seconds / 60), 'minute');
  const hours = Math.round(seconds / 3600);
  return hours < 48 ? count(hours, 'hour') : count(Math.round(hours / 24), 'day');
}

export function describeProgress(run: Run): string {
  const { done, total, failed, cancelled, state, secondsLeft, waitingUntil } = run;
  const wait = waitingUntil && Math.ceil((Date.parse(waitingUntil) - Date.now()) / 1000);
  const parts = [
    `${done.toLocaleString('en')} of ${count(total, 'entry', 'entries')}`,
    failed && `${failed.toLocaleString('en')} failed`,
    state !== 'running' && state,
    cancelled && `${cancelled.toLocaleString('en')} dropped`,
    secondsLeft && `about ${formatDuration(secondsLeft)} left`,
    wait && `quota renews in ${formatDuration(Math.max(1, wait))}`,
  ];
  return parts.filter(Boolean).join(', ');
}

export function describeRun(run: Run): string {
  return `Run ${run.id} (${run.kind}): ${describeProgress(run)}`;
}

export function describeOverview(overview: Overview): string[] {
  const { accounts, publications, mappings, runs, guards, failures, warnings } = overview;
  const keys = new Set([
    ...publications.map(({ key }) => key),
    ...mappings.map(({ publication }) => publication),
    ...overview.formerPublications.map(({ key }) => key),
  ]);

  const isGuard = (reason: string | null) => guards.some((guard) => guard.reason === reason);
  const publicationLines = [...keys].flatMap((key) => {
    const current = publications.find((publication) => publication.key === key);
    return [
      '',
      current
        ? `${current.name} (${key}), ${current.url}: ${current.state}`
        : `${key}: no longer in the settings`,
      ...(current
        ? [`  ${current.synced} synced, ${current.pending} pending, ${current.failed} failed`]
        : []),
      ...mappings
        .filter(({ publication }) => publication === key)
        .map(({ contentType, state, records, unsent }) => {
          const notes = [
            `${records} on the network`,
            unsent > 0 && `${unsent} not`,
            state !== 'enabled' && state,
          ];
          return `  ${contentType}: ${notes.filter(Boolean).join(', ')}`;
        }),
    ];
  });

  return [
    ...accounts.map(({ name, handle, state, reason }) =>
      `Account ${name}${handle ? `, @${handle}` : ''}: ${state}. ${isGuard(reason) ? '' : (reason ?? '')}`.trim(),
    ),
    ...(overview.health === 'stalled' ? [`Publishing has stalled. ${overview.reason}`] : []),
    ...publicationLines,
    ...section('Runs', runs.filter(({ endedAt }) => !endedAt).map(describeRun)),
    ...section(
      'Guards',
      guards.map((guard) => formatMessage(withCommand(guard))),
    ),
    ...section('Failed', failures, overview.failed),
    ...section('Warnings', warnings),
    ...describeImprovable(overview.improvable),
  ];
}

function describeImprovable({ records, withHiddenText }: Improvable): string[] {
  if (records === 0) return [];
  const hidden =
    withHiddenText > 0
      ? ` Text that a page hides is in ${withHiddenText.toLocaleString('en')} of them.`
      : '';
  return [
    '',
    `${count(records, 'record')} of an earlier release would improve.${hidden} \`backfill\` rewrites them.`,
  ];
}

export function describeChecks(checks: Check[]): string[] {
  return checks.flatMap(({ level, text, snippet }) => [
    `${SYMBOLS[level]} ${text}`,
    ...(snippet?.split('\n').map((line) => `    ${line}`) ?? []),
  ]);
}

export function describePlan(plan: ExplainedPlan): string[] {
  const { creates, updates, removals, unchanged, problems, reasons } = plan;
  return [
    `${creates} to create, ${updates} to update, ${removals} to remove, ${unchanged} unchanged.`,
    describeEstimate(plan),
    ...describeLeftOut(plan),
    ...section(
      'Cannot be sent',
      reasons.map(({ reason }) => reason),
      problems,
    ),
    ...plan.warnings.flatMap(({ title, count: total, advice, examples }) => [
      '',
      `${title}: ${total.toLocaleString('en')}`,
      `  ${advice}`,
      ...examples.flatMap(({ message, url }) => [`  ${message}`, `    ${url}`]),
    ]),
  ];
}

function describeEstimate({ estimatedSeconds, estimatedTextSeconds, lateCovers }: ExplainedPlan) {
  if (estimatedSeconds === 0) return 'There is nothing to send.';
  const [all, text] = [estimatedSeconds, estimatedTextSeconds].map(formatDuration);
  if (lateCovers === 0) return `That takes about ${all}.`;
  const covers =
    lateCovers === 1 ? 'One cover follows' : `${lateCovers.toLocaleString('en')} covers follow`;
  return `The articles take about ${text}, the newest first. ${covers} as the limit on uploads allows, at a second write each, and all is done in about ${all}.`;
}

function describeLeftOut({
  leftOut: { drafts, filtered, excluded, held },
}: ExplainedPlan): string[] {
  const parts = [
    drafts && count(drafts, 'draft'),
    filtered && `${filtered} outside the filters or locales`,
    excluded && `${excluded} kept off`,
    held && `${held} held`,
  ].filter(Boolean);
  return parts.length > 0 ? [`Not sent: ${parts.join(', ')}.`] : [];
}

export function describeDifferences(result: Reconciliation): string[] {
  const lines = Object.entries(DIFFERENCES).flatMap(([kind, title]) => {
    const total = result[kind as keyof typeof DIFFERENCES];
    const found = result.differences.filter((difference) => difference.kind === kind);
    const names = found.map(({ label, uri }) => [label, uri].filter(Boolean).join('  '));
    return section(`${title}: ${total}`, names, total);
  });
  if (result.waiting > 0)
    lines.push('', `${count(result.waiting, 'entry waits', 'entries wait')} to be sent already.`);
  return lines.length > 0 ? lines.slice(1) : ['Strapi and the PDS agree.'];
}

export function describePurge(
  { removals, unknown }: Purge,
  { isWhole }: { isWhole: boolean },
): string {
  const effect = `This removes ${count(removals, 'document')} from the network`;
  if (unknown === 0) return isWhole ? `${effect}, and the publication's record.` : `${effect}.`;
  return `${effect}. The publication's record stays, with ${count(unknown, 'document')} that this Strapi has no note of writing. A backfill would adopt those that match an entry.`;
}

export function describeOrphans({ orphans, skipped }: OrphanRemoval): string[] {
  // The list is not shortened, because this is the last chance to review what will be removed.
  const names = orphans.map(({ label, uri }) => `  ${[label, uri].filter(Boolean).join('  ')}`);
  return [
    orphans.length > 0
      ? `This removes ${count(orphans.length, 'orphan')} from the network, for good.`
      : 'There is no orphan to remove.',
    ...names,
    ...section('These are not orphans of the publication, and stay', skipped),
  ];
}

export function describeGuardPreview(
  preview: GuardPreview,
  { sendPosts }: { sendPosts?: boolean },
): string[] {
  const { creates, updates, removals, posts, foreignPosts } = preview;
  const list = (title: string, { total, names }: NameSample) =>
    section(`${title}: ${total}`, names.length > 0 || total === 0 ? names : ['(no names)'], total);
  const outcome = sendPosts ? 'posted as you ask' : 'dropped unless you add --send-posts';
  return [
    `Confirming leads to ${creates.total} created, ${updates.total} changed, ${removals.total} removed and ${posts.total + (sendPosts ? foreignPosts.total : 0)} posted.`,
    ...(preview.isOtherAccount
      ? ['The data’s records are in another account than that of the credentials.']
      : []),
    ...(preview.repoSearched
      ? []
      : ['The repo could not be read, so this goes by what the data says of it.']),
    ...list('Created', creates),
    ...list('Changed', updates),
    ...list('Removed', removals),
    ...list('Posted', posts),
    ...list(`Queued in another deployment, and ${outcome}`, foreignPosts),
  ];
}

export function describeImport(report: ImportReport): string[] {
  const { did, isOwn, site, contentType, dryRun, imported, present, skipped, documents } = report;
  if (documents.length === 0) return [`${did} has no Standard.site documents.`];

  const label = ({ title, uri }: DocumentOutcome) =>
    title ? `"${title.slice(0, 60)}" (${uri})` : uri;
  const list = (title: string, toLines: (outcome: DocumentOutcome) => string | string[]) =>
    section(title, documents.flatMap(toLines));
  const lists = [
    ...list('Skipped', (item) => (item.reason ? `${label(item)}: ${item.reason}` : [])),
    ...list('At another path', ({ moved }) => (moved ? `${moved.from} → ${moved.to}` : [])),
    ...list('Notes', (item) => item.notes.map((note) => `${label(item)}: ${note}`)),
  ];
  return [
    `${dryRun ? 'Would import' : 'Imported'} ${count(imported, 'document')} of ${site ?? did} into ${contentType}. ${present} here already, ${skipped} skipped.`,
    isOwn
      ? 'They keep their AT-URIs. In each record, the mapped fields follow the entry from then on.'
      : `${did} is not the publication's account, so the entries are kept off the network.`,
    ...lists,
    ...(lists.length > 0 ? ['', '--json lists every document.'] : []),
  ];
}

export function section(title: string, lines: string[], total = lines.length): string[] {
  const shown = lines.slice(0, MAX_SECTION_LINES);
  const more = total > shown.length ? [`and ${total - shown.length} more`] : [];
  return shown.length > 0 ? ['', title, ...[...shown, ...more].map((line) => `  ${line}`)] : [];
}

/** Removes control and bidi characters, with which a title could manipulate the terminal. */
export function stripControlCharacters(line: string): string {
  return line.replace(/[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu, ' ');
}

/** Also escapes the control and bidi characters that `JSON.stringify` leaves as they are. */
export function formatJson(value: unknown): string {
  return JSON.stringify(value, null, 2).replace(
    /[\u007F-\u009F\u202A-\u202E\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

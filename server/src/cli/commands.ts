import { createInterface } from 'node:readline/promises';
import map from 'lodash/map';
import omit from 'lodash/omit';
import { parseActor } from '../../../shared/client/identifiers';
import type { Queued } from '../../../shared/contracts/runs';
import type { LexiconStatus } from '../features/editorial/lexicons';
import type { ImportInput } from '../features/importing/source-repo';
import { createProgressDisplay, followRuns, type App } from './app';
import { UsageError, type AppCommandName, type Invocation } from './arguments';
import { cleanOperand, isCarOperand, readCarFile } from './files';
import {
  count,
  describeChecks,
  describeDifferences,
  describeGuardPreview,
  describeImport,
  describeOrphans,
  describeOverview,
  describePlan,
  describePurge,
  describeRun,
  section,
  stripControlCharacters,
  type CommandResult,
} from './format';

type Command = (app: App, invocation: Invocation) => Promise<CommandResult>;

const controlRuns =
  (name: 'pause' | 'resume' | 'cancel'): Command =>
  async (app, { operand, flags }) => {
    const runs = await app.sync[name]({ run: operand ? Number(operand) : undefined });
    if (runs.length === 0) return { json: { runs }, lines: ['No run is under way.'] };
    if (name === 'resume' && !flags['no-wait']) return waitAndReport(app, map(runs, 'id'));
    return { json: { runs }, lines: runs.map(describeRun) };
  };

const OTHER_SETTINGS =
  'The running Strapi has other settings than this command. Restart it, or give the command the same environment.';

/** A running server does the queued work by its own settings, so they must match ours. */
const requireSameSettings =
  (command: Command): Command =>
  async (app, invocation) =>
    !invocation.flags['dry-run'] && (await app.internal.hasOtherWorkerSettings())
      ? {
          json: { error: { name: 'SettingsError', message: OTHER_SETTINGS } },
          lines: [OTHER_SETTINGS],
          needsAttention: true,
        }
      : command(app, invocation);

export const COMMANDS: Record<AppCommandName, Command> = {
  async status({ internal }) {
    const report = await internal.report();
    const needsAttention =
      report.health !== 'ok' ||
      report.failed > 0 ||
      report.publications.some(({ state }) => state === 'failed');
    return { json: report, lines: describeOverview(report), needsAttention };
  },

  async doctor({ internal }) {
    const checks = await internal.diagnose();
    const needsAttention = checks.some(({ level }) => level === 'problem');
    return { json: { checks }, lines: describeChecks(checks), needsAttention };
  },

  backfill: requireSameSettings(async (app, { flags }) => {
    const options = { ...toScope(flags), documentId: flags['document-id'], force: flags.force };
    if (!flags['dry-run']) return followQueued(app, flags, await app.sync.resync(options), []);

    const plan = await app.internal.planResync(options);
    const warning =
      plan.repoSearched || options.documentId
        ? []
        : ['The repo could not be read, so this goes by what was last sent.'];
    return { json: omit(plan, 'leftOut'), lines: [...warning, ...describePlan(plan)] };
  }),

  reconcile: requireSameSettings(async (app, { flags }) => {
    const result = await app.sync.reconcile({
      publication: flags.publication,
      dryRun: flags['dry-run'],
      thorough: flags.thorough,
    });
    const lines = describeDifferences(result);
    if (result.run) return followQueued(app, flags, result, [...lines, '']);
    const { paused, reason } = await app.sync.status();
    return {
      json: result,
      lines: paused && reason ? [...lines, (await app.internal.explainStatus()) ?? reason] : lines,
      needsAttention: paused,
    };
  }),

  async purge(app, { flags }) {
    const plan = await app.sync.purge({ ...toScope(flags), dryRun: true });
    const effect = describePurge(plan, { isWhole: !flags['content-type'] });
    if (flags['dry-run']) return { json: plan, lines: [effect] };
    if (!flags.yes && !(await askToProceed([effect])))
      return { json: plan, lines: ['Nothing was removed.'] };
    return followQueued(
      app,
      flags,
      await app.sync.purge(toScope(flags)),
      flags.yes ? [effect] : [],
    );
  },

  'remove-orphans': requireSameSettings(async (app, { operands, flags }) => {
    const { publication } = flags;
    const uris =
      operands.length > 0
        ? operands
        : map((await app.internal.findOrphans(publication)).orphans, 'uri');
    const plan = await app.sync.removeOrphans({ publication, uris, dryRun: true });
    const effect = describeOrphans(plan);
    const needsAttention = plan.skipped.length > 0;
    if (flags['dry-run'] || plan.removals === 0)
      return { json: plan, lines: effect, needsAttention };
    if (!flags.yes && !(await askToProceed([...effect, ''])))
      return { json: plan, lines: ['Nothing was removed.'] };

    const queued = await app.sync.removeOrphans({ publication, uris });
    const result = await followQueued(app, flags, queued, flags.yes ? [...effect, ''] : []);
    return { ...result, needsAttention: needsAttention || result.needsAttention };
  }),

  import: requireSameSettings(async (app, { operand = '', flags }) => {
    const display = createProgressDisplay();
    const report = await app.internal
      .import({
        ...toScope(flags),
        from: await readImportSource(operand),
        site: flags.site,
        dryRun: flags['dry-run'],
        onProgress: (done, total) => display.showText(`${done} of ${count(total, 'document')}`),
      })
      .finally(display.clear);
    const sent = report.isOwn && !report.dryRun ? await waitAndReport(app, []) : undefined;
    return {
      json: { ...report, status: sent?.json.status },
      lines: [...describeImport(report), ...(sent ? ['', ...sent.lines] : [])],
      needsAttention: report.skipped > 0 || sent?.needsAttention,
    };
  }),

  'lexicon publish': requireSameSettings(publishLexicons),

  pause: controlRuns('pause'),
  resume: controlRuns('resume'),
  cancel: controlRuns('cancel'),

  async confirm({ sync, internal }, { operand: guard = '', flags }) {
    const sendPosts = flags['send-posts'];
    const hasPreview = /^\s*(address|account):/i.test(guard) || flags['dry-run'];
    const preview = hasPreview ? await internal.previewGuard(guard.trim()) : undefined;
    const effect = preview ? [...describeGuardPreview(preview, { sendPosts }), ''] : [];
    if (flags['dry-run']) return { json: preview, lines: effect.slice(0, -1) };

    // Without a terminal nothing is asked, so that a script can confirm a guard without `--yes`.
    const shouldAsk = preview && !flags.yes && process.stdin.isTTY;
    if (shouldAsk && !(await askToProceed(effect)))
      return { json: { preview }, lines: ['Nothing was confirmed.'] };
    await sync.confirm({ guard, sendPosts });
    return {
      json: { confirmed: guard, preview },
      lines: [...(shouldAsk ? [] : effect), 'Confirmed. A running Strapi goes on at once.'],
    };
  },
};

function toScope(flags: Invocation['flags']) {
  return { publication: flags.publication, contentType: flags['content-type'] };
}

async function followQueued(
  app: App,
  flags: Invocation['flags'],
  queued: Queued,
  intro: string[],
): Promise<CommandResult> {
  if (flags['no-wait']) {
    const work = count(queued.queued, 'entry', 'entries');
    return {
      json: queued,
      lines: [...intro, `Queued ${work}${queued.run ? ` as run ${queued.run}` : ''}.`],
    };
  }
  const { json, lines, needsAttention } = await waitAndReport(app, queued.run ? [queued.run] : []);
  return { json: { ...queued, ...json }, lines: [...intro, ...lines], needsAttention };
}

async function waitAndReport(app: App, ids: number[]) {
  const runs = await followRuns(app, ids);
  const status = await app.sync.status();
  const { failures } = await app.internal.report();
  const isUnfinished =
    ids.length > 0
      ? runs.some(({ state }) => state !== 'done')
      : await app.internal.hasUrgentWork();
  const lines = [
    ...runs.map(describeRun),
    `${status.synced} synced, ${status.pending} pending, ${status.failed} failed.`,
    ...(isUnfinished && status.reason
      ? [(await app.internal.explainStatus()) ?? status.reason]
      : []),
    ...section('Failed', failures, status.failed),
  ];
  return { json: { runs, status }, lines, needsAttention: isUnfinished || status.failed > 0 };
}

async function askToProceed(lines: string[]): Promise<boolean> {
  const effect = lines
    .map(stripControlCharacters)
    .join('\n')
    .replace(/[^\n]$/, '$& ');
  if (!process.stdin.isTTY) throw new UsageError(`${effect}Add --yes to go ahead.`);
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  terminal.on('SIGINT', () => process.kill(process.pid, 'SIGINT'));
  const answer = await terminal
    .question(`${effect}Go ahead? [y/N] `)
    .finally(() => terminal.close());
  return /^\s*y(es)?\s*$/i.test(answer);
}

async function readImportSource(operand: string): Promise<ImportInput> {
  const typed = cleanOperand(operand);
  if (isCarOperand(typed)) return { file: typed, bytes: await readCarFile(typed) };
  const actor = parseActor(typed);
  if (!actor) throw new UsageError(`"${operand}" is not a handle, a DID or a file.`);
  return { actor };
}

const LEXICON_LABELS = {
  planned: { missing: 'Would create', different: 'Would replace', published: 'Up to date' },
  queued: { missing: 'Queued', different: 'Queued', published: 'Published' },
  sent: { missing: 'Not sent', different: 'Not sent', published: 'Published' },
};

const LEXICONS_NOT_ALLOWED =
  '! The account has not allowed lexicons yet. Once they are queued, connect it again in the panel.';

async function publishLexicons(app: App, { flags }: Invocation) {
  const { internal, sync } = app;
  let standings = await internal.lexiconStatuses(flags.publication);
  let stage: keyof typeof LEXICON_LABELS = 'planned';

  if (!flags['dry-run']) {
    for (const standing of standings) await internal.queueLexicons(standing);
    stage = 'queued';
  }
  if (stage === 'queued' && !flags['no-wait'] && standings.some(({ isAllowed }) => isAllowed)) {
    await followRuns(app, []);
    standings = await internal.lexiconStatuses(flags.publication);
    stage = 'sent';
  }

  const isUnsent = ({ lexicons }: LexiconStatus) =>
    lexicons.some(({ state }) => state !== 'published');
  const isStuck = standings.some(
    (standing) =>
      stage !== 'planned' && isUnsent(standing) && (stage === 'sent' || !standing.isAllowed),
  );
  const lines = standings.flatMap(({ lexicons, dns, isAllowed }) => [
    ...lexicons.map(({ uri, state }) => `${LEXICON_LABELS[stage][state]}: ${uri}`),
    ...(isAllowed ? [] : [LEXICONS_NOT_ALLOWED]),
    dns.isSet ? 'This DNS record is in place:' : 'Add this DNS record, so that others find them:',
    `  ${dns.name}  TXT  "${dns.value}"`,
  ]);
  if (isStuck && stage === 'sent') {
    lines.push((await sync.status()).reason ?? '`strapi-atproto status` says why.');
  }
  return { json: { publications: standings }, lines, needsAttention: isStuck };
}

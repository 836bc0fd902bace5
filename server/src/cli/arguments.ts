import { parseArgs } from 'node:util';

export const EXIT = { ok: 0, error: 1, usage: 2, attention: 3, interrupted: 130 } as const;

export const USAGE = `Usage: strapi-atproto <command> [options]

Run these in your Strapi app's folder, with the server's environment. The server may be running.
  status                How everything stands
  doctor                Check the settings, the credentials, the PDS and the site
  backfill              Send every entry that differs from its record
  reconcile             Compare Strapi with the PDS, and repair the differences
  purge                 Remove the records of a mapping or a publication
  remove-orphans [AT-URI…]
                        Remove the records that match no entry: those named, or all
  pause [run]           Pause a run, or all of them. Also: resume, cancel
  confirm <guard>       Go on although a guard has paused publishing
  import <handle | file.car>
                        Bring an account's Standard.site documents in as entries
  lexicon publish       Publish a publication's editorial lexicons, and say which DNS record to add

These need no Strapi.
  submit <file.md>      Submit a guest article from your own account. Anyone can then read it.
                        Set ATPROTO_IDENTIFIER, ATPROTO_APP_PASSWORD and, if need be, ATPROTO_SERVICE.
  verify <AT-URI>       Say whether a publication has accepted an article
  inspect <anything>    Explain an AT-URI, DID, handle, NSID, TID, CID or CAR file
  lexicon resolve <NSID>
                        Fetch a lexicon, with all that it refers to
  lexicon validate <file.json | AT-URI>
                        Check a record against its lexicon, or check a lexicon document
  key generate          Make a private key for ATPROTO_SIGNING_KEY
  key sign <file.json>  Sign a record with ATPROTO_SIGNING_KEY
  key verify <file.json | AT-URI>
                        Check a record's signatures

Options
  --publication <key>   backfill, reconcile, purge, remove-orphans, import, lexicon publish
  --content-type <uid>  backfill, purge, import
  --document-id <id>    backfill
  --force               backfill: read every record from the PDS
  --thorough            reconcile: convert every entry again, even if it has not changed
  --dry-run             Say what would be done, and do nothing
  --no-wait             Queue the work, and leave it to the server
  --yes                 purge, remove-orphans, confirm: do not ask
  --send-posts          confirm: also send the posts that were queued in another deployment
  --to <URL>            submit: the publication's site, or its AT-URI
  --site <URL>          import: only the documents of this site, which may also be an AT-URI
  --lexicons <path>     lexicon validate: a file or folder of lexicons to use before any other
  --curve <name>        key generate: k256, which is the default, or p256
  --repo <DID>          key sign, key verify: the repo that holds the record in a file
  --key <did:key>       key verify: the key that must have signed it
  --plc-url <URL>       Without Strapi: another PLC directory. Also: ATPROTO_PLC_URL
  --allow-private-network
                        Without Strapi: allow local addresses and plain http
  --json                Print the result as JSON

Exit codes: 0 done, 1 error, 2 wrong usage, 3 something needs a person, 130 interrupted
`;

const text = { type: 'string' } as const;
const flag = { type: 'boolean' } as const;
const OPTIONS = {
  publication: text,
  'content-type': text,
  'document-id': text,
  force: flag,
  thorough: flag,
  'dry-run': flag,
  'no-wait': flag,
  yes: { ...flag, short: 'y' },
  'send-posts': flag,
  to: text,
  site: text,
  lexicons: text,
  curve: text,
  repo: text,
  key: text,
  'plc-url': text,
  'allow-private-network': flag,
  json: flag,
  help: { ...flag, short: 'h' },
} as const;

const QUEUE_OPTIONS = ['publication', 'dry-run', 'no-wait'];
const NETWORK_OPTIONS = ['plc-url', 'allow-private-network'];
/** Any other option is an error, so that one which was meant to narrow a purge is never ignored. */
const ACCEPTED_OPTIONS = {
  status: ['dry-run'],
  doctor: ['dry-run'],
  backfill: [...QUEUE_OPTIONS, 'content-type', 'document-id', 'force', 'yes'],
  reconcile: [...QUEUE_OPTIONS, 'thorough', 'yes'],
  purge: [...QUEUE_OPTIONS, 'content-type', 'yes'],
  'remove-orphans': [...QUEUE_OPTIONS, 'operands', 'yes'],
  pause: ['operand'],
  resume: ['operand', 'no-wait'],
  cancel: ['operand'],
  confirm: ['operand', 'dry-run', 'yes', 'send-posts'],
  submit: ['operand', ...NETWORK_OPTIONS, 'to', 'dry-run'],
  verify: ['operand', ...NETWORK_OPTIONS],
  import: ['operand', 'publication', 'content-type', 'site', 'dry-run'],
  inspect: ['operand', ...NETWORK_OPTIONS],
  'lexicon resolve': ['operand', ...NETWORK_OPTIONS],
  'lexicon validate': ['operand', ...NETWORK_OPTIONS, 'lexicons'],
  'lexicon publish': QUEUE_OPTIONS,
  'key generate': ['curve'],
  'key sign': ['operand', ...NETWORK_OPTIONS, 'repo'],
  'key verify': ['operand', ...NETWORK_OPTIONS, 'repo', 'key'],
};

const STANDALONE = [
  'submit',
  'verify',
  'inspect',
  'lexicon resolve',
  'lexicon validate',
  'key generate',
  'key sign',
  'key verify',
] as const;

/** The commands that must have an operand, and how to ask for it. */
const OPERAND_PROMPTS: Partial<Record<CommandName, string>> = {
  confirm: 'Name the guard, as `status` shows it.',
  submit: 'Name the Markdown file to submit.',
  verify: "Give the article's AT-URI.",
  import: 'Give a handle, a DID or a CAR file.',
  inspect: 'Give an AT-URI, DID, handle, NSID, TID, CID or CAR file.',
  'lexicon resolve': 'Give the NSID.',
  'lexicon validate': 'Name the JSON file, or give an AT-URI.',
  'key sign': 'Name the JSON file with the record.',
  'key verify': 'Name the JSON file with the record, or give its AT-URI.',
};

type CommandName = keyof typeof ACCEPTED_OPTIONS;
export type StandaloneCommandName = (typeof STANDALONE)[number];
export type AppCommandName = Exclude<CommandName, StandaloneCommandName>;
export type Invocation = NonNullable<ReturnType<typeof parseInvocation>>;

export class UsageError extends Error {
  override name = 'UsageError';
}

/** Returns undefined if the user asks for help. */
export function parseInvocation(args: string[]) {
  const { values: flags, positionals } = parse(args);
  const words = /^(key|lexicon)$/i.test(positionals[0] ?? '') ? 2 : 1;
  const typed = positionals.slice(0, words).join(' ');
  const operands = positionals.slice(words);
  const [operand, ...rest] = operands;
  const command = typed.toLowerCase();
  if (flags.help || command === 'help') return undefined;
  if (!command || !isCommand(command)) {
    const error = command ? `There is no command "${typed}".` : 'Name a command.';
    throw new UsageError(`${error} The commands are: ${Object.keys(ACCEPTED_OPTIONS).join(', ')}.`);
  }

  const accepted = [...ACCEPTED_OPTIONS[command], 'json'];
  const unexpected = Object.keys(flags).find((name) => !accepted.includes(name));
  if (unexpected) throw new UsageError(`${command} does not take --${unexpected}.`);
  if (accepted.includes('operands')) return { command, operand, operands, flags };
  const extra = accepted.includes('operand') ? rest[0] : operand;
  if (extra !== undefined) throw new UsageError(`${command} does not take "${extra}".`);

  const prompt = OPERAND_PROMPTS[command];
  if (prompt && !operand) throw new UsageError(prompt);
  if (!prompt && operand && !/^\d+$/.test(operand)) {
    throw new UsageError(`"${operand}" is not the number of a run.`);
  }
  if (command === 'purge' && !flags.publication && !flags['content-type']) {
    throw new UsageError('Say what to purge, with --publication or --content-type.');
  }
  if (command === 'submit' && !flags.to?.trim()) {
    throw new UsageError("Say where to submit it, with --to and the publication's URL.");
  }
  return { command, operand, operands, flags };
}

function parse(args: string[]) {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw new UsageError((error as Error).message.replace(/\. To specify a positional.*/, '.'));
  }
}

export function isStandalone(name: CommandName): name is StandaloneCommandName {
  return STANDALONE.some((other) => other === name);
}

function isCommand(name: string): name is CommandName {
  return Object.hasOwn(ACCEPTED_OPTIONS, name);
}

import { AtUri } from '@atproto/syntax';
import { computeFetchedCid } from '../../../../shared/client/cid';
import {
  judgeGuestArticle,
  type Evidence,
  type GuestVerdict,
} from '../../../../shared/client/editorial';
import { parseAtUri } from '../../../../shared/client/identifiers';
import { ReadError } from '../../../../shared/client/network';
import { DOCUMENT } from '../../../../shared/collections';
import { formatMessage } from '../../../../shared/messages/format';
import { PublicRepoClient } from '../../atproto/public-repo-client';
import { verifySignatures } from '../../atproto/signatures/verify';
import type { JsonRecord } from '../../convert/mapping/record';
import { UsageError, type Invocation } from '../arguments';
import type { CommandResult } from '../format';
import { createNetwork, resolveAtUri, rethrowReadError, type CliNetwork } from './network';

export async function verify({ operand = '', flags }: Invocation): Promise<CommandResult> {
  const parts = parseAtUri(operand);
  if (parts?.collection !== DOCUMENT) {
    throw new UsageError(
      `"${operand}" is not an article's AT-URI, such as at://did:plc:…/${DOCUMENT}/3m….`,
    );
  }
  const network = createNetwork(flags);
  const evidence: Evidence[] = [];
  const verdict = await judgeGuestArticle(
    await resolveAtUri(parts, network),
    network.options,
    evidence,
  )
    .then((found) => assertProven(evidence, network).then(() => found))
    .catch(rethrowReadError('The article could not be checked'));

  const { status, publication, acceptance } = verdict;
  const signed = evidence.find(({ uri }) => uri === acceptance?.uri);
  const signatures = signed ? await checkSignatures(signed, network) : [];
  const lines = [
    describeVerdict(verdict),
    `  Article: ${verdict.uri}`,
    ...(publication ? [`  Publication: ${publication.uri}`] : []),
    ...(acceptance ? [`  Acceptance: ${acceptance.uri}`] : []),
    '  Each record was checked against the signature of its repo.',
    ...signatures.map(
      ({ status: result, message, signer }) =>
        `${result === 'valid' ? ' ' : '!'} The acceptance's signature${signer ? ` by ${signer}` : ''}: ${message}`,
    ),
    ...(publication?.isVerified === false
      ? [
          `! ${publication.url || 'Its site'} does not vouch for this publication, so it may be an impostor's.`,
        ]
      : []),
  ];
  const isGenuine =
    ['accepted', 'own'].includes(status) && signatures.every((one) => one.status === 'valid');
  return { json: { ...verdict, signatures }, lines, needsAttention: !isGenuine };
}

/** Rejects unless each account's own signed commit says what its PDS has said. */
async function assertProven(evidence: Evidence[], { policy, options }: CliNetwork): Promise<void> {
  const client = new PublicRepoClient(policy, { plcUrl: options.plcUrl });
  for (const { role, uri, record } of evidence) {
    const { host, collection, rkey } = new AtUri(uri);
    const cid = record ? await computeFetchedCid(record.value) : null;
    // A record that has no CID must not pass for one that is absent.
    const isProven =
      (cid || !record) && (await (await client.open(host)).prove(collection, rkey, cid));
    if (!isProven) throw new ReadError(`the ${role} ${uri} is not as its signed repo has it`);
  }
}

async function checkSignatures({ uri, record }: Evidence, { identity }: CliNetwork) {
  const { host: repo, collection } = new AtUri(uri);
  const listKeys = (did: string) => identity.listKeys(did);
  const checks = await verifySignatures(record?.value as JsonRecord, {
    repo,
    collection,
    listKeys,
  });
  return checks.map((check) => ({ ...check, message: formatMessage(check.message) }));
}

function describeVerdict({ status, publication }: GuestVerdict): string {
  if (status === 'deleted') return "Deleted: its author's repo has no such article.";
  if (!publication)
    return 'Only claimed: no publication was found where the article says it belongs.';

  // A long name could push the rest of the verdict out of sight.
  const name = `"${publication.name.slice(0, 100)}" (${publication.url || 'no site'})`;
  return {
    accepted: `Accepted: ${name} has accepted this very version.`,
    changed: `Changed since: ${name} accepted another version, and its author has edited it.`,
    claimed: `Only claimed: its author says that it belongs to ${name}, which has not accepted it.`,
    own: `Own article: it is in the repo of ${name} itself, and needs no acceptance.`,
  }[status];
}

import { z } from 'zod';
import type { AccountTable } from '../storage/accounts';
import type { SecretBox } from './secret-box';

const sessionSchema = z.object({
  did: z.string(),
  handle: z.string(),
  pds: z.string(),
  /** The server that issued the tokens. On Bluesky's hosting that is not the PDS. */
  issuer: z.string(),
  accessJwt: z.string(),
  refreshJwt: z.string(),
});

export type Session = z.output<typeof sessionSchema>;

/** Keeps one account's session over restarts, for whichever instance writes next. */
export class SessionStore {
  constructor(
    private readonly account: string,
    private readonly table: AccountTable,
    private readonly box: SecretBox,
  ) {}

  async load(): Promise<Session | undefined> {
    const sealed = (await this.table.find(this.account))?.session;
    const json = sealed && this.box.open(sealed);
    return json ? sessionSchema.safeParse(JSON.parse(json)).data : undefined;
  }

  async save(session: Session): Promise<void> {
    const { did, handle, pds } = session;
    const sealed = this.box.seal(JSON.stringify(session));
    await this.table.update(this.account, { did, handle, pds, session: sealed });
  }
}

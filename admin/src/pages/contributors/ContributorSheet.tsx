import type { Contributor } from '../../../../shared/contracts/editorial';
import type { Inbox } from '../../../../shared/contracts/panel/inbox';
import { useSaveContributor } from '../../api/inbox';
import { Columns } from '../../components/Columns';
import { accountOf } from '../../components/Guest';
import { EndDateField } from '../../forms/date-fields';
import { TextField } from '../../forms/fields';
import { FormSheet } from '../../forms/FormSheet';
import { PublicationField } from '../../forms/PublicationField';
import { useNotify } from '../../hooks/useAttempt';
import { useTranslate } from '../../translations/messages';

interface Props {
  inbox: Inbox;
  /** None for an invitation. */
  contributor?: Contributor;
  onClose: () => void;
}

export function ContributorSheet({ inbox, contributor, onClose }: Props) {
  const t = useTranslate();
  const notify = useNotify();
  const [save] = useSaveContributor();
  const fixed = contributor && { publication: contributor.publication, actor: contributor.did };
  const blank = { publication: inbox.publications[0]?.key ?? '', actor: '' };
  const terms = {
    role: contributor?.role ?? t('contributor.role.default'),
    expiresAt: contributor?.expiresAt ?? null,
  };

  // What has no field stays out of the values, so that an error about it is still shown.
  async function send(values: typeof terms) {
    // An end date that has passed would be refused if it were sent again.
    const expiresAt = values.expiresAt === contributor?.expiresAt ? undefined : values.expiresAt;
    const account = accountOf(await save({ ...blank, ...fixed, ...values, expiresAt }).unwrap());
    notify.success(contributor ? t('saved') : t('contributor.added', { account }));
  }

  return (
    <FormSheet
      title={contributor ? accountOf(contributor) : t('contributors.add')}
      action={t(contributor ? 'save' : 'contributors.add.action')}
      initialValues={contributor ? terms : { ...blank, ...terms }}
      send={send}
      onClose={onClose}
    >
      {!contributor && (
        <TextField
          name="actor"
          label={t('contributor.actor')}
          hint={t('contributor.actor.hint')}
          placeholder="writer.bsky.social"
          required
        />
      )}
      {!contributor && <PublicationField scope={inbox} />}
      <Columns>
        <TextField
          name="role"
          label={t('contributor.role')}
          hint={t('contributor.role.hint')}
          required
        />
        <EndDateField
          name="expiresAt"
          label={t('contributor.expiresAt')}
          hint={t('contributor.expiresAt.hint')}
        />
      </Columns>
    </FormSheet>
  );
}

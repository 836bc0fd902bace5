import type { Contributor } from '../../../../shared/contracts/editorial';
import type { Inbox } from '../../../../shared/contracts/panel/editorial';
import { formatAccount } from '../../components/Author';
import { CodeBlock } from '../../components/CodeBlock';
import { Columns, Stack } from '../../components/Layout';
import { Modal } from '../../components/Modal';
import { Text } from '../../components/Text';
import { FormModal } from '../../components/form/FormModal';
import { EndDateField } from '../../components/form/date-fields';
import { TextField } from '../../components/form/fields';
import { PublicationField } from '../../components/publication-options';
import { useNotify } from '../../hooks/requests';
import { useDateFormat } from '../../hooks/useDateFormat';
import { useTranslate } from '../../translations/messages';
import { useSaveContributor } from './api';

interface InviteContributorModalProps {
  inbox: Inbox;
  /** It is called if there is a link to send. */
  onInvited: (contributor: Contributor) => void;
  onClose: () => void;
}

interface ContributorValues {
  role: string;
  expiresAt: string | null;
}

type InvitationValues = ContributorValues & { publication: string; actor: string };

export function InviteContributorModal({ inbox, onInvited, onClose }: InviteContributorModalProps) {
  const t = useTranslate();
  const notify = useNotify();
  const { formatDateTime, hasPassed } = useDateFormat();
  const [save] = useSaveContributor();
  const publication = inbox.publications[0]?.key ?? '';

  async function onSubmit({ role, expiresAt, ...invitee }: InvitationValues) {
    // An empty field is omitted, so that an existing contributor keeps their current value.
    const request = {
      ...invitee,
      role: role.trim() || undefined,
      expiresAt: expiresAt || undefined,
    };
    const { wasListed, ...saved } = await save(request).unwrap();
    notifySaved(saved, wasListed);
    if (saved.invitationUrl) onInvited(saved);
  }

  function notifySaved(saved: Contributor, wasListed: boolean) {
    const { role, expiresAt } = saved;
    const account = formatAccount(saved);
    if (expiresAt && hasPassed(expiresAt)) {
      notify.warning(t('contributor.listed.ended', { account, time: formatDateTime(expiresAt) }));
    } else if (!wasListed) {
      notify.success(t('contributor.added', { account }));
    } else if (expiresAt) {
      notify.success(
        t('contributor.listed.until', { account, role, time: formatDateTime(expiresAt) }),
      );
    } else {
      notify.success(t('contributor.listed', { account, role }));
    }
  }

  return (
    <FormModal
      title={t('contributors.add')}
      action={t('contributors.add.action')}
      initialValues={{ publication, actor: '', role: '', expiresAt: null }}
      onSubmit={onSubmit}
      onClose={onClose}
    >
      <TextField
        name="actor"
        label={t('contributor.actor')}
        hint={t('contributor.actor.hint')}
        placeholder="writer.bsky.social"
        required
      />
      <PublicationField source={inbox} />
      <ContributorFields roleHint={t('contributor.role.hint.invitation')} />
    </FormModal>
  );
}

export function InvitationLinkModal({ contributor, onClose }: ContributorModalProps) {
  const t = useTranslate();
  return (
    <Modal title={t('contributor.link.title')} onClose={onClose}>
      <Stack>
        <Text>{t('contributor.link.text', { account: formatAccount(contributor) })}</Text>
        <CodeBlock>{contributor.invitationUrl ?? ''}</CodeBlock>
      </Stack>
    </Modal>
  );
}

interface ContributorModalProps {
  contributor: Contributor;
  onClose: () => void;
}

export function EditContributorModal({ contributor, onClose }: ContributorModalProps) {
  const t = useTranslate();
  const notify = useNotify();
  const [save] = useSaveContributor();
  const shown = { role: contributor.role, expiresAt: contributor.expiresAt };

  // Only what was changed is sent, so that another editor's change to the other field stays.
  async function onSubmit({ role, expiresAt }: ContributorValues) {
    await save({
      publication: contributor.publication,
      actor: contributor.did,
      // The server would treat an empty role as omitted, so the default is sent.
      ...(role !== shown.role && { role: role.trim() || t('contributor.role.default') }),
      ...(expiresAt !== shown.expiresAt && { expiresAt }),
      shown,
    }).unwrap();
    notify.success(t('saved'));
  }

  return (
    <FormModal
      title={formatAccount(contributor)}
      action={t('save')}
      initialValues={shown}
      onSubmit={onSubmit}
      onClose={onClose}
    >
      <ContributorFields roleHint={t('contributor.role.hint')} />
    </FormModal>
  );
}

function ContributorFields({ roleHint }: { roleHint: string }) {
  const t = useTranslate();
  return (
    <Columns>
      <TextField
        name="role"
        label={t('contributor.role')}
        hint={roleHint}
        placeholder={t('contributor.role.default')}
      />
      <EndDateField
        name="expiresAt"
        label={t('contributor.expiresAt')}
        hint={t('contributor.expiresAt.hint')}
      />
    </Columns>
  );
}

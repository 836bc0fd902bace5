import isPlainObject from 'lodash/isPlainObject';
import pick from 'lodash/pick';
import type { ScheduleSummary } from '../../../../../shared/contracts/panel/schedule';
import type { HeldWrite, RecordAction } from '../../../../../shared/contracts/schedule';
import { Columns } from '../../../components/Layout';
import { FormModal } from '../../../components/form/FormModal';
import { SelectField, TextField, useInput } from '../../../components/form/fields';
import { FieldError } from '../../../components/form/submit';
import { PublicationField } from '../../../components/publication-options';
import { useIdempotencyKey } from '../../../hooks/useIdempotencyKey';
import { useTranslate } from '../../../translations/messages';
import { EmbedFields, toEmbed, toEmbedValues, useDescribeEmbed } from '../EmbedFields';
import { TimingFields } from '../TimingFields';
import { useAddRecurring, useChangeHold, useCreateHold } from '../api';
import { ContentFields, PostTextField, toPostContent } from '../post-fields';
import { toTimingValues, useConfirmedTiming, useTimingParser } from '../timing';

interface NewHoldModalProps {
  summary: ScheduleSummary;
  onSaved: (write?: HeldWrite) => void;
  onClose: () => void;
}

/** Creates a held post or a recurring post, depending on the phrase that is typed under "When". */
export function NewPostModal({ summary, onSaved, onClose }: NewHoldModalProps) {
  const t = useTranslate();
  const timingParser = useTimingParser();
  const confirmTiming = useConfirmedTiming('post');
  const idempotencyKey = useIdempotencyKey();
  const [createHold] = useCreateHold();
  const [addRecurring] = useAddRecurring();
  const initialValues = {
    ...{ isFetched: false, text: '', contentUrl: '' },
    ...toEmbedValues(),
    ...toTimingValues(),
    publication: summary.publications[0]?.key,
  };

  async function onSubmit(values: typeof initialValues) {
    const { publication, release, text, isFetched } = values;
    const preview = release === 'time' ? await timingParser.parse(values) : undefined;
    const embed = toEmbed(values);
    if (preview?.recurrence) {
      if (embed.card || embed.images?.length) throw new FieldError('text', t('embed.once'));
      const post = { publication, ...preview.recurrence, ...toPostContent(values) };
      await addRecurring({ ...post, idempotencyKey }).unwrap();
      return onSaved();
    }
    if (isFetched) throw new FieldError('contentUrl', t('recurring.contentUrl.once'));
    const when = await confirmTiming(values);
    onSaved(
      await createHold({
        kind: 'post',
        publication,
        text,
        ...embed,
        ...when,
        idempotencyKey,
      }).unwrap(),
    );
  }

  return (
    <FormModal
      title={t('schedule.post')}
      action={t('save')}
      {...{ initialValues, onSubmit, onClose }}
    >
      <PublicationField source={summary} />
      <ContentFields />
      <EmbedFields />
      <TimingFields kind="post" mayRepeat />
    </FormModal>
  );
}

const ACTIONS: RecordAction[] = ['create', 'put', 'delete'];

export function NewRecordModal({ summary, onSaved, onClose }: NewHoldModalProps) {
  const t = useTranslate();
  const confirmTiming = useConfirmedTiming('record');
  const idempotencyKey = useIdempotencyKey();
  const parse = useParseRecord();
  const [createHold] = useCreateHold();
  const initialValues = {
    ...{ action: 'create' as RecordAction, collection: '', rkey: '', record: '' },
    ...toTimingValues(),
    publication: summary.publications[0]?.key,
  };

  async function onSubmit(values: typeof initialValues) {
    const { publication, action } = values;
    const write = {
      ...{ publication, action, idempotencyKey },
      collection: values.collection.trim(),
      rkey: values.rkey.trim() || undefined,
      record: action === 'delete' ? undefined : parse(values.record),
    };
    onSaved(
      await createHold({ kind: 'record', ...write, ...(await confirmTiming(values)) }).unwrap(),
    );
  }

  return (
    <FormModal
      title={t('schedule.record')}
      action={t('save')}
      {...{ initialValues, onSubmit, onClose }}
    >
      <PublicationField source={summary} />
      <WriteFields />
      <TimingFields kind="record" />
    </FormModal>
  );
}

function WriteFields() {
  const t = useTranslate();
  const { value: action } = useInput<RecordAction>('action');
  return (
    <>
      <Columns>
        <SelectField
          name="action"
          label={t('record.action')}
          options={ACTIONS.map((value) => ({ value, label: t(`record.action.${value}`) }))}
        />
        <TextField
          name="collection"
          label={t('record.collection')}
          placeholder="com.example.event"
          required
        />
        <TextField
          name="rkey"
          label={t('record.rkey')}
          hint={action === 'create' ? t('record.rkey.hint') : undefined}
          required={action !== 'create'}
        />
      </Columns>
      {action !== 'delete' && <RecordField />}
    </>
  );
}

interface EditHoldModalProps {
  hold: HeldWrite;
  onSaved: (write: HeldWrite) => void;
  onClose: () => void;
}

export function EditHoldModal({ hold, onSaved, onClose }: EditHoldModalProps) {
  const t = useTranslate();
  const confirmTiming = useConfirmedTiming(hold.kind);
  const idempotencyKey = useIdempotencyKey();
  const parse = useParseRecord();
  const [change] = useChangeHold();
  // A failed hold's timing has been used up, so its form starts at "By hand".
  const waiting = hold.status === 'failed' ? undefined : hold;
  const saved = useDescribeEmbed()(hold);
  const initialValues = {
    ...toEmbedValues(saved ? 'kept' : 'none'),
    ...toTimingValues(waiting ?? { at: null, trigger: null }),
    text: hold.kind === 'post' ? hold.text : '',
    record: hold.kind === 'record' && hold.record ? JSON.stringify(hold.record, null, 2) : '',
  };

  async function onSubmit(values: typeof initialValues) {
    const { text, record } = values;
    const changes = {
      ...(text !== initialValues.text && { text }),
      ...(values.embed !== initialValues.embed && toEmbed(values)),
      ...(record !== initialValues.record && { record: parse(record) }),
      ...(await confirmTiming(values, waiting)),
    };
    const expected = pick(hold, 'at', 'trigger', 'text', 'record');
    onSaved(await change({ id: hold.id, ...changes, expected, idempotencyKey }).unwrap());
  }

  return (
    <FormModal
      title={t(hold.kind === 'entry' ? 'hold.reschedule' : `hold.edit.${hold.kind}`)}
      action={t('save')}
      {...{ initialValues, onSubmit, onClose }}
    >
      {hold.kind === 'post' && <PostTextField />}
      {hold.kind === 'post' && <EmbedFields saved={saved} />}
      {initialValues.record && <RecordField />}
      <TimingFields kind={hold.kind} hold={waiting} />
    </FormModal>
  );
}

function RecordField() {
  const t = useTranslate();
  return (
    <TextField
      name="record"
      label={t('record.value')}
      hint={t('record.value.hint')}
      isLong
      required
    />
  );
}

function useParseRecord() {
  const t = useTranslate();
  return (json: string): Record<string, unknown> => {
    let value: unknown;
    try {
      value = JSON.parse(json);
    } catch (error) {
      throw new FieldError('record', t('record.notJson', { error: (error as Error).message }));
    }
    if (!isPlainObject(value)) throw new FieldError('record', t('record.notObject'));
    return value as Record<string, unknown>;
  };
}

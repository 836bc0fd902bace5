import { Button } from '@strapi/design-system';
import { Form, type FormHelpers } from '@strapi/strapi/admin';
import { useRef, useState, type ReactNode } from 'react';
import { explanationOf } from '../api/errors';
import { Notice } from '../components/Notice';
import { Sheet } from '../components/Sheet';
import { Stack } from '../components/Stack';
import { useTranslate } from '../translations/messages';
import { fieldErrorsOf } from './field-errors';
import { HasWholeErrors } from './fields';

interface Props<Values> {
  title: string;
  action: string;
  initialValues: Values;
  send: (values: Values) => Promise<void>;
  onClose: () => void;
  children: ReactNode;
}

/** A short form in a modal, which closes once it has been sent. */
export function FormSheet<Values extends object>(props: Props<Values>) {
  const { title, action, initialValues, send, onClose, children } = props;
  const t = useTranslate();
  const element = useRef<HTMLFormElement>(null);
  const [isSending, setIsSending] = useState(false);
  const [isTyped, setIsTyped] = useState(false);
  const [refusal, setRefusal] = useState<string>();

  async function submit(values: Values, { setErrors }: FormHelpers<Values>) {
    setIsSending(true);
    setRefusal(undefined);
    try {
      await send(values);
      onClose();
    } catch (error) {
      const errors = fieldErrorsOf(error, values);
      if (errors) setErrors(errors);
      else setRefusal(explanationOf(error) ?? t('error.unknown'));
    } finally {
      setIsSending(false);
    }
  }

  const button = (
    <Button loading={isSending} onClick={() => element.current?.requestSubmit()}>
      {action}
    </Button>
  );
  return (
    <Sheet
      title={title}
      action={button}
      loss={isTyped ? t('close.typed') : undefined}
      onClose={onClose}
    >
      {refusal && <Notice level="problem">{refusal}</Notice>}
      <Form ref={element} method="POST" initialValues={initialValues} onSubmit={submit}>
        <HasWholeErrors.Provider value>
          <Stack gap={5} onInput={() => setIsTyped(true)}>
            {children}
          </Stack>
        </HasWholeErrors.Provider>
        {/* For the Enter key, as the visible button is outside the form. */}
        <button type="submit" disabled={isSending} hidden />
      </Form>
    </Sheet>
  );
}

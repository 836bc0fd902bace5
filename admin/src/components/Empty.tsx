import { EmptyStateLayout } from '@strapi/design-system';
import { EmptyDocuments } from '@strapi/icons/symbols';
import type { ReactNode } from 'react';

export interface EmptyProps {
  text: string;
  action?: ReactNode;
}

export function Empty({ text, action }: EmptyProps) {
  return (
    <EmptyStateLayout icon={<EmptyDocuments width="16rem" />} content={text} action={action} />
  );
}

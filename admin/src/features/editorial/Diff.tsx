import { Flex, VisuallyHidden } from '@strapi/design-system';
import { useState, type ReactNode } from 'react';
import { styled } from 'styled-components';
import type {
  Change,
  ComparedImage,
  ComparedLink,
  Comparison,
  DiffPart,
} from '../../../../shared/contracts/panel/editorial';
import { Section, Stack } from '../../components/Layout';
import { Select } from '../../components/Select';
import { Caption, Text } from '../../components/Text';
import { useDateFormat } from '../../hooks/useDateFormat';
import { useTranslate } from '../../translations/messages';

/** This many characters of unchanged text are shown on each side of a change. */
const CONTEXT_LENGTH = 200;

const DiffText = styled.p`
  position: relative;
  color: ${({ theme }) => theme.colors.neutral800};
  font-size: 1.4rem;
  line-height: 1.6;
  white-space: pre-wrap;
  overflow-wrap: anywhere;

  :is(ins, del) {
    padding: 0 0.2em;
  }
  ins {
    background: ${({ theme }) => theme.colors.success100};
    color: ${({ theme }) => theme.colors.success700};
    font-weight: 600;
    text-decoration: underline;
  }
  del {
    background: ${({ theme }) => theme.colors.danger100};
    color: ${({ theme }) => theme.colors.danger700};
    text-decoration: line-through;
  }
`;

const Thumbnail = styled.img`
  max-width: 16rem;
  max-height: 10rem;
  border-radius: ${({ theme }) => theme.borderRadius};
`;

/** Links, images and details come before the prose, where a change to one would be easy to miss. */
export function DiffSection({ comparisons }: { comparisons: Comparison[] }) {
  const t = useTranslate();
  const { formatDateTime } = useDateFormat();
  const [chosen, setChosen] = useState<string>();
  const comparison = comparisons.find(({ against }) => against === chosen) ?? comparisons[0];
  if (!comparison) return null;

  const { against, fields, links, images, cover, text, isOnlyFormatting } = comparison;
  const hasText = text.some(({ kind }) => kind !== 'same');
  const isEmpty = !hasText && !cover && fields.length + links.length + images.length === 0;
  const picker = comparisons.length > 1 && (
    <Select
      label={t('review.diff.against')}
      isLabelHidden
      value={against}
      options={comparisons.map((item) => ({
        value: item.against,
        label: t(`review.diff.${item.against}`),
      }))}
      onChange={setChosen}
    />
  );
  const hint = `${t(`review.diff.${against}`)}. ${t('review.diff.hint')}`;

  return (
    <Section title={t('review.diff')} hint={hint} actions={picker}>
      {isEmpty && (
        <Text>{t(isOnlyFormatting ? 'review.diff.formatting' : 'review.diff.none')}</Text>
      )}
      <Group title={t('review.diff.fields')}>
        {fields.map(({ name, before, after }) => {
          const format = (value: string | null) =>
            value && name === 'publishedAt' ? formatDateTime(value) : value;
          return (
            <DiffText key={name}>
              {t(`review.diff.field.${name}`)}:{' '}
              <Replacement before={format(before)} after={format(after)} />
            </DiffText>
          );
        })}
      </Group>
      <Group title={t('review.diff.links')}>
        {links.map((change, index) => (
          <LinkChange key={index} {...change} />
        ))}
      </Group>
      <Group title={t('role.coverImage')}>
        {cover ? [<ImageChange key="cover" {...cover} />] : []}
      </Group>
      <Group title={t('review.diff.images')}>
        {images.map((change, index) => (
          <ImageChange key={index} {...change} />
        ))}
      </Group>
      <Group title={t('review.diff.text')}>
        {hasText ? [<Prose key="text" parts={text} />] : []}
      </Group>
    </Section>
  );
}

function Group({ title, children }: { title: string; children: ReactNode[] }) {
  if (children.length === 0) return null;
  return (
    <Stack gap={2} role="group" aria-label={title}>
      <Text isBold>{title}</Text>
      {children}
    </Stack>
  );
}

function LinkChange({ before, after }: Change<ComparedLink>) {
  const t = useTranslate();
  const isMoved = before?.url === after?.url && before?.text === after?.text;
  return (
    <DiffText>
      <Replacement before={before?.text} after={after?.text} />
      {' → '}
      <Replacement before={before?.url} after={after?.url} />
      {isMoved && ` (${t('review.diff.moved')})`}
    </DiffText>
  );
}

function ImageChange({ before, after }: Change<ComparedImage>) {
  const t = useTranslate();
  const isSameImage = before?.url === after?.url;
  const kept = before?.alt === after?.alt ? 'moved' : 'altText';
  const sides = isSameImage
    ? ([[kept, after]] as const)
    : ([
        ['removed', before],
        ['added', after],
      ] as const);
  return (
    <Flex gap={4} wrap="wrap" alignItems="flex-end">
      {sides.map(
        ([kind, image]) =>
          image && (
            <Stack key={kind} gap={1} alignItems="flex-start">
              <Caption>{t(`review.diff.${kind}`)}</Caption>
              {image.url && <Thumbnail src={image.url} alt="" />}
            </Stack>
          ),
      )}
      <DiffText>
        <Replacement before={before?.alt} after={after?.alt} />
      </DiffText>
    </Flex>
  );
}

function Replacement({ before, after }: { before?: string | null; after?: string | null }) {
  if (before === after) return <bdi>{after}</bdi>;
  return (
    <>
      {before && <Marked kind="removed" text={before} />}{' '}
      {after && <Marked kind="added" text={after} />}
    </>
  );
}

function Prose({ parts }: { parts: DiffPart[] }) {
  return (
    <DiffText dir="auto">
      {parts.map(({ kind, text }, index) =>
        kind === 'same' ? (
          collapseUnchanged(text, index > 0, index < parts.length - 1)
        ) : (
          <Marked key={index} kind={kind} text={text} />
        ),
      )}
    </DiffText>
  );
}

function Marked({ kind, text }: { kind: 'added' | 'removed'; text: string }) {
  const t = useTranslate();
  const Tag = kind === 'added' ? 'ins' : 'del';
  return (
    <span>
      {/* Most screen readers announce neither element. */}
      <VisuallyHidden>{t(`review.diff.${kind}`)}</VisuallyHidden>
      <Tag>{text}</Tag>
    </span>
  );
}

/** Shortens long unchanged text to the ends that touch a change, cutting between words. */
function collapseUnchanged(text: string, keepsStart: boolean, keepsEnd: boolean): string {
  if (text.length < 3 * CONTEXT_LENGTH) return text;
  const start = keepsStart && text.slice(0, CONTEXT_LENGTH).replace(/\s+\S*$/, '');
  const end = keepsEnd && text.slice(-CONTEXT_LENGTH).replace(/^\S*\s+/, '');
  return [start, '[…]', end].filter(Boolean).join('\n\n');
}

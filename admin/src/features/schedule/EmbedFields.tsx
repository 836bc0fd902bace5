import { Button, Flex } from '@strapi/design-system';
import { Plus } from '@strapi/icons';
import type { HeldWrite, PostEmbed } from '../../../../shared/contracts/schedule';
import { Columns, Stack } from '../../components/Layout';
import { RadioGroup } from '../../components/Select';
import { ImageField } from '../../components/form/ImageField';
import { TextField, useInput } from '../../components/form/fields';
import { useTranslate } from '../../translations/messages';

const MAX_IMAGES = 4;
const NO_IMAGE = { file: '', alt: '' };

/** `kept` leaves a saved post's images or card as they are. */
type EmbedKind = 'kept' | 'none' | 'images' | 'card';

export function toEmbedValues(embed: EmbedKind = 'none') {
  return { embed, chosenImages: [NO_IMAGE], link: { url: '', title: '', description: '' } };
}

export function toEmbed({
  embed,
  chosenImages,
  link,
}: ReturnType<typeof toEmbedValues>): PostEmbed {
  if (embed === 'kept') return {};
  const images = embed === 'images' ? chosenImages.filter(({ file }) => file.trim()) : [];
  return { images, card: embed === 'card' && link.url.trim() ? link : null };
}

/** Returns a function that says in a few words which images or card a held post has. */
export function useDescribeEmbed() {
  const t = useTranslate();
  return (hold: HeldWrite): string | undefined => {
    if (hold.kind !== 'post') return undefined;
    if (hold.card) return t('embed.saved.card', { title: hold.card.title });
    return hold.images && t('embed.saved.images', { count: hold.images.length });
  };
}

/** Edits a post's images or link card. `saved` says which of those it has now. */
export function EmbedFields({ saved }: { saved?: string }) {
  const t = useTranslate();
  const { value: kind = 'none', set } = useInput<EmbedKind>('embed');
  const options = [
    ...(saved ? [{ value: 'kept', label: saved }] : []),
    ...(['none', 'images', 'card'] as const).map((value) => ({
      value,
      label: t(`embed.${value}`),
    })),
  ];
  return (
    <Stack>
      <RadioGroup
        label={t('embed')}
        options={options}
        value={kind}
        onChange={(value) => set(value as EmbedKind)}
      />
      {kind === 'images' && <ImageFields />}
      {kind === 'card' && (
        <>
          <TextField
            name="link.url"
            label={t('embed.url')}
            placeholder="https://example.com/page"
            required
          />
          <Columns>
            <TextField name="link.title" label={t('embed.title')} hint={t('embed.title.hint')} />
            <TextField name="link.description" label={t('embed.description')} />
          </Columns>
        </>
      )}
    </Stack>
  );
}

function ImageFields() {
  const t = useTranslate();
  const { value: images = [], set } = useInput<(typeof NO_IMAGE)[]>('chosenImages');
  return (
    <>
      {images.map((_, index) => (
        <Columns key={index}>
          <ImageField
            name={`chosenImages.${index}.file`}
            label={t('embed.image', { number: index + 1 })}
            hint={t('embed.image.hint')}
          />
          <TextField
            name={`chosenImages.${index}.alt`}
            label={t('embed.alt', { number: index + 1 })}
          />
        </Columns>
      ))}
      {images.length < MAX_IMAGES && (
        <Flex>
          <Button
            variant="tertiary"
            startIcon={<Plus />}
            onClick={() => set([...images, NO_IMAGE])}
          >
            {t('embed.add')}
          </Button>
        </Flex>
      )}
    </>
  );
}

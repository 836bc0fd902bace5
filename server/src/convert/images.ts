import sharp, { type Sharp } from 'sharp';
import { msg } from '../../../shared/messages/message';
import { UnusableError } from './errors';
import { MAX_BLOB_BYTES } from './mapping/record';

export interface EncodedFile {
  bytes: Uint8Array;
  mimeType: string;
}

/** The constraints that a lexicon puts on a blob field. */
export interface BlobLimits {
  accept?: string[];
  maxSize?: number;
}

export const MAX_IMAGE_BYTES = 50_000_000;
const MAX_PIXELS = 120_000_000;
const TIMEOUT_SECONDS = 20;
const THUMBNAIL_SIDE = 720;
const VECTOR_SIDE = 512;
const DEFAULT_DENSITY = 72;

/** The steps are tried in order. The last is small enough for an image of pure noise. */
const COMPRESSION_STEPS = [
  { side: 2000, quality: 82 },
  { side: 1600, quality: 70 },
  { side: 1000, quality: 60 },
  { side: 500, quality: 60 },
];
const FORMATS = ['jpeg', 'webp', 'png'] as const;
const DRAWING_FORMATS = ['png', 'gif', 'svg'];

/** Rotates an image upright, strips its metadata, and shrinks it until it fits in a blob. */
export async function encodeImage(
  input: Uint8Array,
  limits: BlobLimits = {},
): Promise<EncodedFile> {
  const maxBytes = Math.min(MAX_BLOB_BYTES - 1, limits.maxSize ?? Infinity);
  const formats = FORMATS.filter((format) => isAccepted(`image/${format}`, limits.accept));
  if (formats.length === 0) throw new UnusableError(msg('assets.noAcceptedImageFormat'));
  try {
    const image = await openAtFullSize(input);
    for (const encoding of listEncodings(image, await image.metadata(), formats)) {
      const { data, info } = await encoding
        .timeout({ seconds: TIMEOUT_SECONDS })
        .toBuffer({ resolveWithObject: true });
      if (data.length <= maxBytes) return { bytes: data, mimeType: `image/${info.format}` };
    }
  } catch (error) {
    throw toUnusableError(error);
  }
  throw new UnusableError(msg('assets.imageTooLarge', { kilobytes: Math.ceil(maxBytes / 1000) }));
}

export function isAccepted(mimeType: string, accept = ['*/*']): boolean {
  return [mimeType, mimeType.replace(/\/.*/, '/*'), '*/*'].some((type) => accept.includes(type));
}

/** Returns a `data:` URL, which the admin panel's content security policy allows. */
export async function encodeThumbnail(input: Uint8Array): Promise<string> {
  const data = await openImage(input)
    .rotate()
    .resize(THUMBNAIL_SIDE, THUMBNAIL_SIDE, { fit: 'inside', withoutEnlargement: true })
    .webp()
    .timeout({ seconds: TIMEOUT_SECONDS })
    .toBuffer()
    .catch((error: unknown) => Promise.reject(toUnusableError(error)));
  return `data:image/webp;base64,${data.toString('base64')}`;
}

/**
 * Detects an image's MIME type from its bytes. Returns null for other files, and for SVG, which can
 * hold a script.
 */
export async function detectImageType(input: Uint8Array): Promise<string | null> {
  try {
    const { format, compression } = await openImage(input).metadata();
    const name = compression === 'av1' ? 'avif' : format;
    return ['jpeg', 'png', 'gif', 'webp', 'avif'].includes(name) ? `image/${name}` : null;
  } catch {
    return null;
  }
}

export async function measureImage(input: Uint8Array): Promise<{ width: number; height: number }> {
  const { width, height } = await openImage(input).metadata();
  return { width, height };
}

/** A vector image has no size of its own, so a small one is drawn larger. */
async function openAtFullSize(input: Uint8Array): Promise<Sharp> {
  const image = openImage(input);
  const { format, width = 1, height = 1 } = await image.metadata();
  const scale = Math.min(
    VECTOR_SIDE / Math.min(width, height),
    (4 * VECTOR_SIDE) / Math.max(width, height),
  );
  return format === 'svg' && scale > 1 ? openImage(input, DEFAULT_DENSITY * scale) : image;
}

/** `failOn` is relaxed, since by default sharp rejects defects that every browser tolerates. */
function openImage(input: Uint8Array, density = DEFAULT_DENSITY): Sharp {
  try {
    return sharp(input, { density, limitInputPixels: MAX_PIXELS, failOn: 'truncated' });
  } catch (error) {
    throw toUnusableError(error);
  }
}

function toUnusableError(error: unknown): UnusableError {
  if (error instanceof UnusableError) return error;
  return new UnusableError(
    /pixel limit/.test(String(error))
      ? msg('assets.tooManyPixels', { millions: MAX_PIXELS / 1_000_000 })
      : msg('assets.unreadableImage'),
  );
}

/** Yields encodings from best to smallest. A drawing is first tried as a lossless PNG. */
function* listEncodings(
  image: Sharp,
  { format = '', hasAlpha }: { format?: string; hasAlpha?: boolean },
  formats: (typeof FORMATS)[number][],
) {
  const outputFormat = formats.find((name) => !hasAlpha || name !== 'jpeg') ?? 'jpeg';
  const tryPng = DRAWING_FORMATS.includes(format) && formats.includes('png');
  for (const [index, { side, quality }] of COMPRESSION_STEPS.entries()) {
    const resized = () =>
      image.clone().rotate().resize(side, side, { fit: 'inside', withoutEnlargement: true });
    if (index === 0 && tryPng) yield resized().png();
    yield resized().toFormat(outputFormat, { quality });
  }
}

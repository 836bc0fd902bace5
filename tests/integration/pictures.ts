import sharp from 'sharp';

export function picture(background, { width = 40, height = 20 } = {}) {
  return sharp({ create: { width, height, channels: 3, background } })
    .jpeg()
    .toBuffer();
}

/** Which of red, green and blue an image mostly is, or a `region` of it. */
export async function colourOf(bytes, region) {
  const part = region ? await sharp(bytes).extract(region).toBuffer() : bytes;
  const means = (await sharp(part).stats()).channels.slice(0, 3).map(({ mean }) => mean);
  return ['red', 'green', 'blue'][means.indexOf(Math.max(...means))];
}

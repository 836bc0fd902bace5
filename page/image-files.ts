const MAX_BYTES = 1_000_000;
const MAX_SIDE = 2_000;

/** Reads an image as a `data:` URL small enough for local storage, and to send from a phone. */
export async function readImage(file: File): Promise<string> {
  const bitmap = await createImageBitmap(file).catch(() => {
    throw new Error(
      `${file.name} is not an image that this browser can read. Try a JPEG or a PNG.`,
    );
  });
  const isUsable = file.size <= MAX_BYTES && /^image\/(jpeg|png|webp|gif)$/.test(file.type);
  return isUsable ? toDataUrl(file) : shrink(bitmap);
}

function toDataUrl(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as string);
    reader.onerror = () => reject(new Error(`${file.name} could not be read.`));
    reader.readAsDataURL(file);
  });
}

function shrink(bitmap: ImageBitmap): string {
  const scale = Math.min(1, MAX_SIDE / Math.max(bitmap.width, bitmap.height));
  const canvas = document.createElement('canvas');
  canvas.width = Math.ceil(bitmap.width * scale);
  canvas.height = Math.ceil(bitmap.height * scale);
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  // A JPEG has no alpha channel, so transparent pixels would turn black.
  context.fillStyle = 'white';
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(bitmap, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL('image/jpeg', 0.85);
}

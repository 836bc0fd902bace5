// Turns the images and the formatted text that a writer chooses, pastes or drops into Markdown.

import { call } from './api';
import { action, byId, showNotice } from './dom';
import { readImage } from './image-files';

/** A code editor or a terminal gives HTML too, with only colours in it, and then the plain text is meant. */
const FORMATTING = /<(p|h[1-6]|li|table|a|img|b|strong|i|em|blockquote)[\s>]/i;

export function handleBodyInput(body: HTMLTextAreaElement): void {
  const picker = byId<HTMLInputElement>('body-image');
  byId('add-image').onclick = () => picker.click();
  picker.onchange = action(async () => {
    const files = [...(picker.files ?? [])];
    // Without this reset, choosing the same file again would fire no change event.
    picker.value = '';
    await insertImages(body, files);
  });

  function receive(event: Event, data: DataTransfer | null): void {
    if (!data) return;
    const [html, text, files] = [
      data.getData('text/html'),
      data.getData('text/plain'),
      [...data.files],
    ];
    // Word adds a picture of the copied text, and a browser adds HTML to a copied image.
    if (files.length > 0 && !(html && text.trim())) action(() => insertImages(body, files))(event);
    else if (FORMATTING.test(html) && !document.body.ariaBusy)
      action(() => insertHtml(body, html, text))(event);
  }
  body.onpaste = (event) => receive(event, event.clipboardData);
  body.ondrop = (event) => receive(event, event.dataTransfer);
  // A file that is dropped beside the text would take the place of the page.
  for (const name of ['dragover', 'drop'] as const) {
    document.addEventListener(name, (event) => {
      const hasFiles = event.dataTransfer?.types.includes('Files');
      if (hasFiles && event.target !== byId('cover')) event.preventDefault();
    });
  }
}

async function insertImages(body: HTMLTextAreaElement, files: File[]): Promise<void> {
  showNotice();
  for (const file of files) {
    const image = await readImage(file);
    const alt = await askForAltText(image);
    if (alt === undefined) continue;
    const { address } = await call('add-image', { image });
    const escaped = alt.replace(/\s+/g, ' ').replace(/[\\[\]<>*_`&~$]/g, '\\$&');
    insert(body, `![${escaped}](${address})`, { isBlock: true });
  }
}

async function insertHtml(body: HTMLTextAreaElement, html: string, text: string): Promise<void> {
  const { markdown, notes } = await call('convert-html', { html }).catch((error: unknown) => {
    insert(body, text, { isBlock: false });
    throw error;
  });
  insert(body, markdown, { isBlock: /\n|^(#+|[->]|\d+\.) /.test(markdown) });
  showNotice(...notes);
}

/** Resolves to undefined if the writer cancels. */
function askForAltText(image: string): Promise<string | undefined> {
  const dialog = byId<HTMLDialogElement>('alt-dialog');
  const field = byId<HTMLInputElement>('alt-text');
  byId<HTMLImageElement>('alt-image').src = image;
  field.value = dialog.returnValue = '';
  byId('alt-form').onsubmit = (event) => {
    event.preventDefault();
    dialog.close('add');
  };
  byId('alt-cancel').onclick = () => dialog.close();
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue === 'add' ? field.value.trim() : undefined);
  });
}

/** A block gets a blank line on each side. */
function insert(body: HTMLTextAreaElement, text: string, { isBlock }: { isBlock: boolean }): void {
  const { value, selectionStart: start, selectionEnd: end } = body;
  const getGap = (present = '') => (isBlock ? '\n\n'.slice(present.length) : '');
  const before =
    start > 0 ? getGap(/\n*$/.exec(value.slice(Math.max(0, start - 2), start))?.[0]) : '';
  const whole = before + text + getGap(/^\n*/.exec(value.slice(end, end + 2))?.[0]);
  body.focus();
  // No other way of inserting text can be undone.
  if (document.execCommand('insertText', false, whole)) return;
  body.setRangeText(whole, start, end, 'end');
  body.dispatchEvent(new Event('input'));
}

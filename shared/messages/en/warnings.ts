/** The kinds of warning that a dry run groups by: what each is, and what to do about it. */
export const warnings = {
  'warnings.shortcode.title': 'Shortcodes that only the site can render',
  'warnings.shortcode.advice':
    'Replace each with what it shows, such as a gallery’s images. Until then the article goes without it.',
  'warnings.private-file.title': 'Files with a private or signed address',
  'warnings.private-file.advice':
    'Add the image to the media library, or put the file at a public address, and use that in the article.',
  'warnings.pasted-image.title': 'Images that were pasted in',
  'warnings.pasted-image.advice': 'Upload them to the media library, and add them from there.',
  'warnings.local-address.title': 'Images at an address that readers cannot reach',
  'warnings.local-address.advice':
    'Set `url` in config/server to Strapi’s public address, and add any other such image to the media library.',
  'warnings.counts-as-paid.title': 'Articles that count as paid, for want of a value',
  'warnings.counts-as-paid.advice':
    'Fill in the field that the teaser’s condition reads. If an empty one means free, add `$notNull: true` to the condition.',
  'warnings.hidden-text.title': 'Text that the page hides',
  'warnings.hidden-text.advice':
    'Nothing, unless readers should see it. Then remove the style or the class that hides it.',
  'warnings.component-field.title': 'Fields of components that are left out',
  'warnings.component-field.advice':
    'Nothing, if they only set the layout. To show one, give its component a renderer.',
  'warnings.cut.title': 'Texts and lists that are cut to the network’s limits',
  'warnings.cut.advice': 'Shorten them, to choose what is left out.',
  'warnings.long-body.title': 'Articles that are too long for one record',
  'warnings.long-body.advice': 'Split them, if every app should show all of their text.',
  'warnings.cover.title': 'Covers that cannot be sent',
  'warnings.cover.advice': 'Replace the image, or correct its address.',
  'warnings.contributor.title': 'Contributors who are left out',
  'warnings.contributor.advice': 'Give each their DID or their handle, if they have an account.',
  'warnings.unsigned.title': 'Records that go unsigned',
  'warnings.unsigned.advice': 'Set `signingKey`, or turn `sign` off.',
  'warnings.private-field.title': 'Functions that read a private field',
  'warnings.private-field.advice': 'Make the field public, or stop reading it.',
  'warnings.linked-image.title': 'Images inside links, which one app drops',
  'warnings.linked-image.advice': 'Put the link on text beside the image.',
  'warnings.nested-image.title': 'Images in lists and tables, which one app drops',
  'warnings.nested-image.advice': 'Move the image to a paragraph of its own.',
  'warnings.block-in-list.title': 'Code and quotes in lists, which one app drops',
  'warnings.block-in-list.advice': 'Move the block out of the list.',
  'warnings.image-title.title': 'Titles of images, which one app does not show',
  'warnings.image-title.advice': 'If the title is a caption, write it under the image.',
  'warnings.inline-html.title': 'Inline HTML, which one app shows as plain text',
  'warnings.inline-html.advice': 'Nothing, unless the meaning depends on it.',
  'warnings.opening-image.title': 'Opening images, which one app shows in place of the cover',
  'warnings.opening-image.advice': 'Begin the article with text, if the cover should be shown.',
  'warnings.other.title': 'Other warnings',
  'warnings.other.advice': 'Open each entry. Its side panel says what is missing.',
} as const;

export const mapping = {
  // Errors in a mapping's or a mapper's settings. Each follows the name of the setting.
  'mapping.unknownField': 'names "{name}", which {model} does not have. {choices}',
  'mapping.privateField':
    'names "{name}", which is private and must not reach the network. {choices}',
  'mapping.wrongFieldType':
    'names "{name}", a field of type {type}, but needs one of: {types}. {choices}',
  'mapping.pathTooDeep':
    'goes on after "{name}", a field of type {type}. Only components and relations have fields that a path can name.',
  'mapping.pathTooShallow': 'must go on to a field of "{path}". {choices}',
  'mapping.fieldChoices': 'The fields of {model} that fit are: {names}.',
  'mapping.noActorField':
    'must go on to the field of "{field}" that holds a DID or a handle, since none is called {names}.',
  'mapping.unmatchedBrace': 'has a brace without its partner.',
  'mapping.misspeltPlaceholder':
    'has "{text}", which is not a placeholder and would be the same in every URL.',
  'mapping.pathNotUnique':
    'has no field that tells one entry from another, so many would get the same URL.',
  'mapping.rewriteTemplate': 'Write it as "{template}".',
  'mapping.useTemplate': 'Use the template "{template}".',
  'mapping.teaserIsBody':
    'names "{name}", which is the whole article. Name a field of its own, or give `paragraphs`.',
  'mapping.nothingToSend': 'is missing. Give it or `toRecord`, or turn `send` off.',
  'mapping.followNeedsFields': 'needs `fields` or `toEntry`, to make entries by.',
  'mapping.followNeedsCollectionType': 'needs a collection type, and this is a single type.',

  // Errors that keep an entry from being sent. Each follows "was not sent:".
  'mapping.emptyField': 'its field `{field}` is empty. Fill it in and publish again.',
  'mapping.invalidDate':
    'its field `{field}` holds "{text}", which cannot be read as a date. Write it as 2024-01-31 and publish again.',
  'mapping.ambiguousDate':
    'its field `{field}` holds "{text}", which is ambiguous, since countries order day and month differently. Write it as 2024-01-31 and publish again.',
  'mapping.pathTooLong': 'its path is over {max} characters long. Shorten it.',
  'mapping.dotSegment': 'its path, {path}, has a part made of dots. Remove that part.',
  'mapping.foreignUrl': 'its field `{field}` holds an address outside {url}. Give only the path.',
  'mapping.unreadableContent': 'its content could not be read ({cause}).',
  'mapping.invalidRecord': 'it is not a valid {collection} ({cause}).',
  'mapping.rendererFailed': 'the renderer of {component} failed ({cause}). Tell a developer.',
  'mapping.transformFailed': "its mapping's transform failed ({cause}). Tell a developer.",
  'mapping.toRecordFailed': "the mapper's `toRecord` failed ({cause}).",
  'mapping.wouldSendWithheldText':
    "its mapping's transform has held some of its text back, and would now send it all, because the field `{field}` is empty. Fill it in and publish again.",
  'mapping.transformAddsPaidText':
    "its mapping's transform adds text from beyond the teaser. Tell a developer.",
  'mapping.readsHiddenField':
    '{reader} reads {field}, so it cannot tell what to hold back. Tell a developer.',
  'mapping.copiesHiddenField':
    '{reader} copies the entry, and may read {field}, so it cannot tell what to hold back. Tell a developer.',
  'mapping.rkeyRequired': 'the keys of {lexicon} are NSIDs. Give its mapper an `rkey`.',
  'mapping.keyNotNsid':
    "its field `{field}` is the record's key, and must be an NSID. Correct it and publish again.",
  'mapping.invalidKey':
    "its field `{field}` is the record's key, and must be letters, digits and . _ ~ : - only. Correct it and publish again.",
  'mapping.unknownProperty':
    'its mapper names `{path}`, which {lexicon} does not have. Its fields are: {names}.',
  'mapping.correctAndRepublish': '{cause}. Correct it and publish again.',
  'mapping.cannotBeSent': '{item} cannot be sent, because {cause}',
  'mapping.invalidComputedProperty':
    "{cause}. The mapper's `toRecord` gives it, so correct the entry or that function.",
  'mapping.unmappedProperty':
    '{cause}, and the mapper has no field for it. Add one to its `fields`.',
  'mapping.invalidField':
    'its field `{field}` is not valid ({cause}). Correct it and publish again.',
  'mapping.invalidFieldForProperty':
    "its field `{field}`, the record's `{path}`, is not valid ({cause}). Correct it and publish again.",
  'mapping.emptyFieldForProperty':
    "its field `{field}`, the record's `{path}`, is empty. Fill it in and publish again.",

  // Causes, which follow "because" or stand in brackets.
  'mapping.invalidRendererResult': 'it must return Markdown as a string, and cannot be async',
  'mapping.invalidTransformResult': 'it must return the record, or nothing',
  'mapping.transformTimedOut': 'it took more than {seconds} seconds',
  'mapping.fixedFieldChanged': 'it may not change {field}',
  'mapping.invalidFieldName': '"{field}" cannot be the name of a field',
  'mapping.invalidActor': 'that is not a handle or a DID',
  'mapping.noActor': 'they have no DID or handle',
  'mapping.invalidData': 'it holds a value that no record can ({cause})',
  'mapping.invalidProperty': '`{path}` is not valid ({cause})',
  'mapping.missingProperty': '`{path}` is missing',
  'mapping.tooManyLexicons': '{id} refers to more than {max} lexicons',
  'mapping.notRecordLexicon': '{id} is not a type of record',
  'mapping.unusableLexicon': '{id} cannot be used ({cause})',
  'mapping.invalidLexicon': 'the lexicon is not valid ({cause})',
  'mapping.invalidLexiconOf': 'the lexicon of {id} is not valid ({cause})',
  'mapping.wrongLexicon': 'the lexicon of {id} is that of {found}',

  // Warnings. Each follows the name of the entry.
  'mapping.unsigned': 'goes unsigned, because there is no `signingKey`.',
  'mapping.localMedia':
    "shows media from {origin}, which readers cannot reach. Strapi's public address belongs in `url` in config/server.",
  'mapping.tooManyLabels': 'has more than {max} labels. The rest are left out.',
  'mapping.tooManyContributors': 'has more than {max} contributors. The rest are left out.',
  'mapping.truncated': 'has {item} that is too long for the network, and is cut.',
  'mapping.omitted': 'goes without {item}, because {cause}.',
  'mapping.stale': 'keeps the last version of {item}, because {cause}.',
  'mapping.willRetry': 'This will be tried again.',
  'mapping.bodyTooLong':
    'is longer than the 1 MB that the network allows, so only its summary is sent.',
  'mapping.pastedImagesRemoved':
    'goes without the images that were pasted into it. Add them from the media library.',
  'mapping.bodyAttached':
    'is too long for one record. It is attached whole as a file, and its plain text is cut.',
  'mapping.textTruncated': 'has a text that is too long for the PDS, and is cut.',
  'mapping.readsPrivateField': 'is sent, but {reader} reads {field}, and gets nothing.',
  'mapping.shortcodes': 'goes without shortcodes that only its site can render: {names}.',
  'mapping.localImage':
    'goes without an image that is only on the computer that it was pasted from. Add it from the media library.',
  'mapping.privateFile':
    'goes without the file "{name}", whose address is private or signed, and would soon stop working.',
  'mapping.countsAsPaid':
    'is sent as a teaser, because the condition for that could not be worked out. A field that it reads may be empty.',

  // Remarks, which only a preview and a dry run make. Each follows the name of the entry.
  'mapping.hiddenText': 'has text that its page hides, which is left out.',
  'mapping.omittedFields': 'has fields in its components that are left out: {fields}.',
  'mapping.dropped.linkedImage':
    'has an image inside a link. Standard Reader shows only its alt text.',
  'mapping.dropped.imageInList':
    'has an image in a list item. Standard Reader shows only its alt text.',
  'mapping.dropped.imageInTable':
    'has an image in a table cell. Standard Reader shows only its alt text.',
  'mapping.dropped.blockInList':
    'has a code block or a quote in a list item, which Standard Reader drops.',
  'mapping.dropped.imageTitle': 'has an image with a title, which Standard Reader does not show.',
  'mapping.dropped.inlineHtml':
    'has inline HTML, such as underlining or a superscript. Standard Reader drops that, and keeps its text.',
  'mapping.dropped.openingImage':
    'opens with an image, which Standard Reader shows in place of the cover.',

  // The label of the link that ends a teaser.
  'mapping.readOn': 'Read on',

  // The names that the messages above take as `item`, `reader` or `field`.
  'mapping.item.title': 'a title',
  'mapping.item.description': 'a description',
  'mapping.item.tag': 'a tag',
  'mapping.item.label': 'a label',
  'mapping.item.contributorName': "a contributor's name",
  'mapping.item.contributorRole': "a contributor's role",
  'mapping.item.contributor': 'its contributor "{actor}"',
  'mapping.item.coverImage': 'its cover image',
  'mapping.item.icon': 'its icon',
  'mapping.item.fullText': 'its full text',
  'mapping.item.field': 'its field `{field}`',
  'mapping.item.property': '`{path}`',
  'mapping.reader.renderer': 'the renderer of one of its components',
  'mapping.reader.transform': "its mapping's transform",
  'mapping.reader.toRecord': "the mapper's `toRecord`",
  'mapping.field.private': 'the field `{path}`, which is private',
  'mapping.field.removed': 'the field `{path}`, which has been renamed, changed or removed',

  // A note on an entry that is made from an article.
  'mapping.noBodyField': 'The mapping has no field that can hold the body.',
} as const;

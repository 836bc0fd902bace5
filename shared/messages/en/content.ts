export const content = {
  'content.error': '{reason}.',
  'content.errorWithAdvice': '{reason}. {advice}',

  // Each reason is a clause that follows "because" or "was not sent:".
  'content.tooLong': 'its content is over {millions} million characters long',
  'content.tooDeep': 'its content is nested more than {levels} levels deep',
  'content.tooSlow': 'converting its content takes more than {seconds} seconds',
  'content.outOfMemory': 'converting its content takes too much memory',
  'content.threadFailed': 'the thread that converts its content has failed ({cause})',
  'content.frontMatterTooLong': 'its front matter is over 20,000 characters long',
  'content.tooManyCells': 'its tables have over 200,000 cells',
  'content.tooManyParts': 'its content has over 100,000 lines, blocks, cells and marks',
  'content.htmlTooComplex': 'its HTML would take too long to read',
  'content.blobTooLarge': 'the file that holds its content is over {megabytes} MB',

  'content.advice.split':
    'Split it, or move pasted images to the media library, and publish again.',
  'content.advice.flatten': 'Flatten its lists, quotes or markup, and publish again.',
  'content.advice.shortenFrontMatter': 'Shorten it and publish again.',
  'content.advice.shortenTables': 'Shorten them and publish again.',
  'content.advice.removeStyleSheet':
    'Remove the style sheet that was pasted with it, and publish again.',
  'content.advice.askToShorten': 'Ask its author to shorten it.',
  'content.advice.askForLessMarkup': 'Ask its author to use less markup in a paragraph.',

  // A note tells a reviewer how the article that is shown differs from the guest's record.
  'content.note.unknownFormat':
    'Its format is not one that can be read, so its plain text is shown.',
  'content.note.unreadable':
    'Its content is empty or could not be read, so its plain text is shown.',
  'content.note.empty': 'It has no text that could be read.',
  'content.note.scriptRemoved': 'Scripts, styles or forms in its HTML were removed.',
  'content.note.linkRemoved':
    'A link to an address that is not allowed was removed. Its text is kept.',
  'content.note.imageRemoved':
    'An image that is neither on the web nor among the article’s files was removed.',
  'content.note.embed': 'Embedded content is shown as a link, where it has an address.',
  'content.note.htmlBlock': 'A block of HTML was reduced to its text, links and images.',
  'content.note.interactive': 'A poll, a sign-up form or a list of posts was left out.',
  'content.note.otherRecord': 'A card for another article or publication was left out.',
  'content.note.badReference':
    'A part that is kept in another record was left out, because its address is not an AT-URI.',
  'content.note.moreReferences': 'More parts that are kept in other records were left out.',
  'content.note.membersOnly':
    'Its author marked a part as for members only. That part is included.',
  'content.note.formula': 'A formula is shown as its LaTeX source.',
  'content.note.pages': 'Its pages are shown one after the other.',
  'content.note.canvas': 'A canvas is shown as a column, from top to bottom.',
  'content.note.mergedCells': 'Merged cells in a table were split.',
  'content.note.nesting': 'Deeply nested lists or quotes were flattened.',
  'content.unknownBlock': 'An unknown block was simplified. Its text is kept.',
  'content.unknownBlockOfType': 'An unknown block ({type}) was simplified. Its text is kept.',
  'content.referenceLeftOut': 'The part that is kept in {uri} was left out, because {cause}.',

  // Each of these says why a record that an article refers to is not shown.
  'content.reference.missing': 'that record does not exist',
  'content.reference.otherRepo': 'that record is not in the author’s own repo',
  'content.reference.otherVersion': 'that record is no longer the version that the article names',
  'content.reference.invalid': 'that record is not of the expected kind, or cannot be read',
  'content.reference.wrongCid': 'that record does not match its CID',
  'content.reference.tooLarge': 'that record is over 1 MB, or such records are over 5 MB in all',
  'content.reference.tooDeep': 'that record includes itself, or is more than 3 records deep',
  'content.reference.notRead':
    'the article refers to more than 50 records, or was accepted without that one',
} as const;

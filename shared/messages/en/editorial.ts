export const editorial = {
  // Settings and entries
  'editorial.notMapped': 'must be one of the content types that the publication maps.',
  'editorial.noAuthority':
    'The publication\'s host is no domain name to keep its records under. Set editorial.authority, such as "com.example".',
  'editorial.noPublications': 'There are no publications.',
  'editorial.entryLocked': "This entry is a guest's article, and has the guest's record.",
  'editorial.entryNeverSent': 'is a guest’s article, and is never sent as your own.',
  'editorial.entryNotWritten': 'The entry could not be written: {cause}',
  'editorial.entryNotTakenDown': 'The entry could not be taken down: {cause}',
  'editorial.noEnabledMapping': '{contentType} has no enabled mapping.',
  'editorial.staysDraft': 'It stays a draft, because {cause}.',
  'editorial.noSuchImage': 'No article on the site has this image.',

  // Contributors
  'editorial.ownAccount': "That is the publication's own account, which needs no invitation.",
  'editorial.accountNotFound': 'The account was not found, because {cause}.',
  'editorial.notContributor': '{actor} is not a contributor to "{publication}".',
  'editorial.roleTooLong': 'A role has at most {max} characters.',
  'editorial.unclearEndDate': '"{text}" is not clearly one date. Write it as 2030-01-31.',
  'editorial.endDatePassed': 'The end date has passed.',
  'editorial.contributorRemovedByOther':
    'Another editor has removed this contributor. To undo that, invite them again.',
  'editorial.contributorChangedByOther':
    'Another editor has changed this contributor in the meantime. Close this form to see how, and edit again.',

  // Checks of guests' repos
  'editorial.repoNotRead': 'Their repo could not be read, because {cause}.',
  'editorial.tooManyOpen':
    'More than {max} of their submissions are open. The rest show once some have been accepted or rejected.',
  'editorial.restoreBlocked': '"{title}" is accepted, but is not on the site. {blocker}',
  'editorial.restoreFailed': '{uri} is accepted, but is not on the site, because {cause}.',
  'editorial.notDocumentUri': 'Give the AT-URI of a document: at://…/site.standard.document/…',
  'editorial.documentNotRead': 'The document could not be read',
  'editorial.noDocumentAt': 'There is no document at {uri}.',
  'editorial.otherSite': "The document's `site` names another publication.",
  'editorial.pastedAuthorNotInvited': 'Its author, {author}, is not a contributor. {advice}',
  'editorial.advice.invite': 'Add them first.',
  'editorial.advice.extendInvitation':
    'Their invitation ended on {date}, so give them a later end date first.',

  // Reviews and decisions
  'editorial.notSubmission': '{uri} is not a submission to "{publication}".',
  'editorial.noArchive':
    'The accepted version is neither in the archive nor in the repo of its author, so readers get none.',
  'editorial.articleUnreadable': 'The article cannot be read, because {cause}.',
  'editorial.imageNotShown': 'An image is not shown, because {cause}.',
  'editorial.pinOutdated':
    'The author has changed or deleted {uri}, which holds a part of the article. Readers still get the accepted version, shown here. To review the change, revoke the article, or ask the author to save it again.',
  'editorial.pinsNotChecked':
    'The other records that hold parts of the article could not be checked for changes, because {cause}.',
  'editorial.entryAtOtherPath':
    'Its entry is at {entryPath}, but other apps link to the path that the author gave, {path}. Ask the author to change it, or redirect it.',
  'editorial.pathTaken':
    'The path {path} belongs to another article: {owner}. Ask the author for another.',
  'editorial.owner.guest': 'the guest article "{title}" by {author}',
  'editorial.owner.entry': 'the entry "{title}"',
  'editorial.owner.record': 'a record that another tool has written',
  'editorial.noteTooLong': 'A note has at most {max} characters',
  'editorial.datePassed': 'The date has passed.',
  'editorial.dateOnlyForDraft':
    'Only a private draft can be approved for a date. This version is public already.',
  'editorial.authorNotInvited': 'The author is not a contributor. Add them first.',
  'editorial.authorExpired':
    'The author is not a contributor any more: their invitation ended on {date}, before this version arrived. Give them a later end date first.',
  'editorial.changedByAuthor': 'The author has changed the article since. Review the new version.',
  'editorial.deletedByAuthor': 'The author has deleted the article.',
  'editorial.decidedByOther':
    'Another editor has decided on this article in the meantime. Look at how it stands now, and decide again.',
  'editorial.keepsChanging': 'The submission keeps being changed by someone else. Try again.',
  'editorial.notAccepted': 'The article was not accepted',
  'editorial.cannotAccept': 'The article cannot be accepted. {reason}',
  'editorial.revokeInstead': 'This version is accepted. Revoke it instead.',
  'editorial.rejectInstead': 'The article is not accepted. Reject it instead.',
  'editorial.cannotPurge': 'Only an article that its author has deleted can be purged.',

  // Each of these is a clause that follows "because".
  'editorial.unproven': "the author's signed repo does not hold this version",
  'editorial.referenceChanged':
    'the author has changed a record that holds a part of it. Review it again',
  'editorial.pinLost':
    'the author has changed or deleted {uri}, which holds a part of it. Revoke the article to review it as it is now',
  'editorial.file.tooMany': 'the article has more than {max} files',
  'editorial.file.totalTooLarge': "the article's files are over {max} MB in all",
  'editorial.file.notImage': 'it is no JPEG, PNG, GIF, WebP or AVIF',
  'editorial.file.notFetched': 'it could not be fetched',
  'editorial.file.notArchived': 'a file is missing from the archive',

  // Each of these says why a version of a document is invalid.
  'editorial.invalid.tooLarge': 'It is over {max} MB.',
  'editorial.invalid.schema': 'It is not a valid site.standard.document ({cause}).',
  'editorial.invalid.wrongCid': 'Its content does not match its CID.',
  'editorial.invalid.notEncodable': 'It is nested too deeply, or holds what no record can.',
  'editorial.invalid.emptyTitle': 'Its title is empty.',
  'editorial.invalid.pathTooLong': 'Its path is over {max} characters long.',
  'editorial.invalid.pathIsRoot': "Its path is that of the site's front page.",
  'editorial.invalid.pathHasDots': 'Its path has a part made of dots.',
  'editorial.invalid.tooManyFiles': 'It has more than {max} files.',
  'editorial.invalid.fileTooLarge': 'One of its files is over {max} MB.',
  'editorial.invalid.filesTooLarge': 'Its files are over {max} MB in all.',
} as const;

export const submission = {
  'submission.noPage': 'There is no submission page here.',
  'submission.notFromPage': 'This works only from the page at {url}.',
  'submission.requestTooLarge': 'A request may be up to {max} MB, images included.',
  'submission.notJson': 'The request is not JSON.',
  'submission.rateLimited':
    'The limit is {max} {unit} in {minutes} minutes. Try again in {wait} min.',
  'submission.unit.signInsFromAddress': 'sign-ins from one address',
  'submission.unit.signIns': 'sign-ins',
  'submission.unit.requests': 'requests',
  'submission.unit.previews': 'previews',
  'submission.unit.saves': 'saves',
  'submission.unit.images': 'images',
  'submission.unit.emails': 'confirmation e-mails',
  'submission.unit.changes': 'changes',

  'submission.signedOut': 'Your sign-in has ended. Sign in again to go on.',
  'submission.needsGrant': 'Your account has to allow this first.',
  'submission.draftChangedElsewhere':
    'This draft has been changed on another device or in another tab.',
  'submission.revisionTakenBack':
    'Your earlier revision is no longer with the editors. It is among your drafts.',
  'submission.notLiveYet': 'It is in your account, but not on the site yet. The list says why.',
  'submission.noteLost':
    'Your note has not reached the editors, so send it to them yourself: {note}',
  'submission.paste.localImage':
    'The clipboard had no copy of the document’s images. Add them with Add an image.',
  'submission.paste.hiddenText': 'Text that the document hides was left out.',
  'submission.paste.imageNotCopied': 'An image was not copied: {error}',
  'submission.email.linkExpired':
    'This link has expired, or is for an address that has been replaced. Sign in, and save the address again.',
  'submission.notInvited':
    '{actor} is not a contributor to {publication}. Ask its editors to invite you.',
  'submission.invitationEnded':
    'The invitation of {actor} to {publication} ended on {date}. Ask its editors to renew it.',
  'submission.documentGone': 'Your account no longer has this document.',
  'submission.notSubmission': 'That document is not a submission to {publication}.',
  'submission.pathTaken':
    'The path {path} is taken by another article on the site. Choose another path.',
  'submission.imageNotOnWeb': 'it is not on the web. Give its full address',
  'submission.warning': 'It {warning}',
  'submission.inboxDelayed': 'The editors may see it only after a while.',
  'submission.removalDelayed': 'The site may go on showing it for a while.',

  // A `{failure}` says what did not happen, and the rest of the message says why.
  'submission.failure.signIn': '{actor} could not be signed in',
  'submission.failure.writer': 'Your submissions could not be listed',
  'submission.failure.documents': 'Your documents could not be listed',
  'submission.failure.open': 'The document could not be opened',
  'submission.failure.preview': 'The article cannot be shown',
  'submission.failure.drafts': 'Your drafts could not be listed',
  'submission.failure.save': 'The draft was not saved',
  'submission.failure.delete': 'The draft was not deleted',
  'submission.failure.image': 'The image was not added',
  'submission.failure.thumbnail': 'The image cannot be shown',
  'submission.failure.paste': 'The formatting could not be kept',
  'submission.failure.email': 'The address was not saved',
  'submission.failure.publish': 'The article was not published',
  'submission.failure.submit': 'The article was not submitted',
  'submission.failure.withdraw': 'The article was not withdrawn',
  'submission.draftError': '{failure}: {error}',
  'submission.networkError': '{failure}: {cause}.',
  'submission.notAllowed':
    '{failure}: your account has not allowed this page to do that. Sign out, sign in again and allow it.',

  // Each of these is the `{error}` of `submission.draftError`.
  'submission.draft.noText': 'it has no text.',
  'submission.draft.tooLong': 'its text is over {max} KB. Shorten it, or split it.',
  'submission.draft.tooManyImages': 'it has more than {max} images.',
  'submission.draft.tooManyTags': 'it has more than {max} tags.',
  'submission.draft.tooManyDrafts':
    'you have {max} drafts already. Delete one that you do not need.',
  'submission.draft.tooManySubmissions':
    'the editors have {max} private articles of yours already. Publish one, or take one back.',
  'submission.draft.tooManyStoredImages':
    'your drafts have {max} images already. Delete a draft that you do not need.',
  'submission.draft.notApproved': 'the editors have not approved this version, or no longer do.',
  'submission.draft.tooEarly': 'the editors have approved it for {date}, and not before.',
  'submission.draft.changedInRepo':
    'another app has changed the article since you sent this revision. Send it to the editors again.',
  'submission.draft.repoBusy':
    'something else was written to your account at the same moment. Try again.',
  'submission.email.invalid': 'it is not an e-mail address, such as you@example.com.',
  'submission.email.notInvited': 'you are not a contributor.',
  'submission.email.notSent':
    'the site could not send an e-mail to it. Check it, or tell the editors.',
  'submission.draft.pathTaken':
    'the path {path} is taken by another article on the site. Choose another path.',
} as const;

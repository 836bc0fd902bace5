export const schedule = {
  // A request names something that is missing, or that the admin may not change.
  'schedule.unknownHold': 'There is no held write "{id}".',
  'schedule.unknownRecurring': 'There is no recurring post "{id}".',
  'schedule.unknownEntry': '{contentType} has no entry "{documentId}".',
  'schedule.unknownTrigger': 'Nothing waits for this webhook.',
  'schedule.neverSignedIn': 'The account "{account}" has never signed in. Connect it first.',
  'schedule.mayNotSchedule': 'You may neither schedule posts nor publish entries.',
  'schedule.mayNotWriteRecords': 'Writing any record takes the permission to change settings.',

  // A request conflicts with what has happened since.
  'schedule.beingChanged': 'Somebody else is changing it. Try again.',
  'schedule.changedSinceOpened':
    'It has been changed since you opened it, so nothing was saved. Open it again to see that change, and then make yours.',
  'schedule.changedBeforeCancel':
    'It has been changed since you saw it, so it was not cancelled. Look at it again.',
  'schedule.changedBeforeRelease':
    'It has been edited since you saw it, so it was not released. Read it, and release it again.',
  'schedule.cancelled': 'It has been cancelled.',
  'schedule.ended': 'It has ended.',
  'schedule.alreadyReleased': 'It has been released already.',
  'schedule.tooLate': 'It has been released already, so this came too late.',
  'schedule.alreadyHeld': 'The entry is held already. Change that hold instead.',
  'schedule.notHeld': 'The entry is not held any more.',
  'schedule.holdEnded':
    'This hold has been released or cancelled already, so it was not rescheduled. Close this form to see whether the entry is on the network.',
  'schedule.holdReplaced':
    'The entry has been given another hold since you saw it, so nothing was changed. Look at it again.',
  'schedule.savedAsRecurring':
    'An earlier try was saved as a recurring post. Close this form, and change or cancel that one.',
  'schedule.savedAsSingle':
    'An earlier try was saved as a single post. Close this form, and look for it among the held writes.',
  'schedule.earlierTryChanged':
    'An earlier try was saved, and has been changed or cancelled since. Close this form to see it.',
  'schedule.earlierTryReleased':
    'An earlier try was saved, and has been released already. What you changed after it was not saved.',
  'schedule.earlierTryPosted':
    'An earlier try was saved, and has posted or been changed since. Close this form, and edit that recurring post.',
  'schedule.occurrencePosted':
    'The post of {date} has been made already, so nothing was changed. It is among the held writes.',
  'schedule.ruleRunOut':
    'Its rule has run out. Undo a skip or give it a new rule, to start it again.',

  // Times and posts.
  'schedule.timeAndTrigger': 'Give a time or a trigger, not both.',
  'schedule.timePassed':
    '{date} at {time} ({zone}) has passed. Give a later time, or release it by hand.',
  'schedule.noFutureOccurrence':
    'The rule has no occurrence in the future. Check its start and its end.',
  'schedule.movedIntoPast':
    'That moves the post of {date} into the past. Choose a later time, or skip it.',
  'schedule.noSuchField': 'A held {kind} has no {field}.',
  'schedule.imagesAndCard': 'A post can have images or a link card, but not both.',
  'schedule.noAltText': 'Image {number} has no alt text. Describe it for those who cannot see it.',
  'schedule.badImage': 'Image {number} cannot be used, because {cause}.',
  'schedule.mayNotReadMedia':
    'Your role may not use the media library. Give an image’s URL instead.',
  'schedule.badCardUrl': 'Give the card a web address, such as https://example.com/page.',
  'schedule.cardUnreadable':
    'The page could not be read, because {cause}. Give the card a title of your own.',
  'schedule.noCardTitle': 'The page has no title. Give the card one of your own.',
  'schedule.cardWithoutImage': 'The card goes without the page’s image, because {cause}.',
  'schedule.noText': 'A post needs some text.',
  'schedule.textTooLong': 'A post may have {graphemes} characters, and {bytes} bytes. Shorten it.',
  'schedule.textOrContentUrl': 'Give either a text or a contentUrl.',
  'schedule.invalidContentUrl': 'Give a web address, without a user name or a password in it.',
  'schedule.privateContentUrl': 'Give a public https address, since allowPrivateNetwork is off.',

  // Records and their blobs.
  'schedule.noKey': 'A {action} needs the key of its record.',
  'schedule.invalidKey': 'A key has only letters, digits and the signs . - _ : ~',
  'schedule.literalKey': 'A {collection} has the key "{key}".',
  'schedule.tidKey': 'The key of a {collection} is a TID. Leave it out to have one made.',
  'schedule.managedRecord':
    'The plugin keeps {collection}/{rkey} in step with Strapi. Change it there instead.',
  'schedule.deleteWithRecord': 'A delete takes no record.',
  'schedule.noRecord': 'A {action} needs a record.',
  'schedule.wrongType': "The record's $type must be its collection, {collection}.",
  'schedule.invalidRecord': 'This is no {collection}, because {cause}.',
  'schedule.recordTooLarge': 'The record is over the {limit} bytes that the PDS takes.',
  'schedule.tooDeep': 'A record may be {limit} levels deep.',
  'schedule.tooManyBlobs': 'A record may bring {limit} blobs.',
  'schedule.blobsTooLarge': 'The blobs may be {megabytes} MB in all.',
  'schedule.blobSize': '"{name}" must have between 1 byte and {megabytes} MB.',
  'schedule.blobNotBase64': 'The data of "{name}" is not base64.',
  'schedule.unknownBlob': 'There is no blob called {name}.',
  'schedule.unusedBlob': 'The record has no {placeholder}.',

  // Warnings.
  'schedule.unknownMention': 'No account was found for {mention}, so it stays plain text.',
  'schedule.blobNotStored':
    'The blob {cid} is not kept here, so the repo must have it at the release.',
  'schedule.notValidated': 'It was not checked against its lexicon, because {cause}.',
  'schedule.entryNotMapped':
    'Its content type has no enabled mapping, so its release will send nothing.',
  'schedule.entryExcluded': 'The entry is kept off the network, so its release will send nothing.',
  'schedule.entryAlreadySent':
    'The entry is on the network already. That version stays, and only later changes wait.',

  // The stored reasons why a hold or an occurrence has failed or been cancelled.
  'schedule.entryDeleted': 'The entry was deleted.',
  'schedule.heldAgain': 'The entry has been held again.',
  'schedule.nothingSent':
    'The hold has ended, and no longer stops the entry. Nothing was sent, because the entry was not published, or was kept off the network.',
  'schedule.publicationRemoved': 'The publication "{publication}" is no longer in the settings.',
  'schedule.queuedElsewhere':
    'It was queued in another deployment, and was not asked for in this one.',
  'schedule.blobRefused': 'One of its blobs was refused: {cause}.',
  'schedule.keyTaken': 'Another record has that key. A put would replace it.',
  'schedule.retryAdvice': 'Change it, or release it again.',
  'schedule.rulePaused': 'Its rule was paused first.',
  'schedule.ruleCancelled': 'Its rule was cancelled first.',
  'schedule.superseded': 'It could not be sent before the next one was due.',
  'schedule.contentNotPostable': 'The contentUrl gave a text that cannot be posted. {cause}',
  'schedule.noContent': 'The contentUrl gave no text, because {cause}.',
  'schedule.willRetry': 'This will be tried again.',

  // These clauses are causes of `schedule.noContent`.
  'schedule.contentIsWebPage': 'it answered with a web page',
  'schedule.contentBadJson': 'its JSON is not of the form {form}',
  'schedule.contentNotUtf8': 'its answer is not UTF-8 text',
} as const;

export const audience = {
  'audience.off': '"{name}" has the audience off. Set `audience.enabled` to turn it on.',
  'audience.allOff': 'No publication has the audience on. Set `audience.enabled` to turn it on.',
  'audience.mayNotRead': 'Your role does not allow this.',
  'audience.giveUrlOrPublication': 'Give either `url` or `publication`.',
  'audience.noPage': 'No page of a publication that has the audience on is at that URL.',

  // Comments
  'audience.unreadable': 'The comments could not be read again',
  'audience.stale':
    'Comments cannot be read, because {cause}. The site shows the last copy, and it is tried again by itself.',
  'audience.notCommentUri': 'Give the AT-URI of a comment, or the address of its page on Bluesky.',
  'audience.unknownComment': 'That comment is not here. Its author may have deleted it.',
  'audience.commentChanged': 'The comment has changed since you saw it. Read it again.',
  'audience.someFailed': 'Of the {total} comments, {count} stayed as they were. {cause}',
  'audience.ownAuthor': 'The publication’s own account cannot be blocked.',
  'audience.cannotHideOnBluesky':
    'Only a reply to one of the publication’s own posts can be hidden on Bluesky.',
  'audience.tooManyHidden':
    'Bluesky hides {max} replies of a post at most. Hide this one on the site only.',
  'audience.answer.noText': 'Write an answer.',
  'audience.answer.tooLong': 'An answer can have {graphemes} characters at most. Shorten it.',
  'audience.answer.commentGone': 'The comment was gone before the answer could be posted.',
  'audience.answer.queuedElsewhere': 'It was queued by another deployment, and was not posted.',

  // Subscribers and recommends may be missing.
  'audience.incomplete.noStream':
    'Subscribers and recommends from other apps arrive late or not at all, since no `stream` is set.',
  'audience.incomplete.streamDown':
    'The latest subscribers and recommends may be missing, since the stream is not connected.',
  'audience.incomplete.noIndex':
    'Earlier subscribers and recommends may be missing, since neither `relayUrl` nor `backlinksUrl` is set.',
  'audience.incomplete.searching':
    'The network is still being searched for earlier subscribers and recommends.',
  'audience.incomplete.searchFailed':
    'Earlier subscribers and recommends may be missing, because {cause}.',

  // The page on which a reader subscribes or recommends
  'audience.reader.subscribe': 'Subscribe to {name}',
  'audience.reader.subscribe.undo': 'Unsubscribe from {name}',
  'audience.reader.subscribe.hint':
    'A subscription is a public record in your own account, which any app that reads Standard.site can show. You are asked for access to your subscriptions only, and the site gives that up right after this one change.',
  'audience.reader.recommend': 'Recommend “{name}”',
  'audience.reader.recommend.undo': 'Stop recommending “{name}”',
  'audience.reader.recommend.hint':
    'A recommend is a public record in your own account, which any app that reads Standard.site can show. You are asked for access to your recommends only, and the site gives that up right after this one change.',
  'audience.reader.handle': 'Your Bluesky or AT Protocol handle',
  'audience.reader.continue': 'Continue',
  'audience.reader.back': 'Back to the site',
  'audience.reader.notFromPage': 'Nothing was changed. Send the form from this page.',
  'audience.reader.signInFailed': 'You could not be signed in',
  'audience.reader.useOtherApp': 'Use an app that reads Standard.site instead.',
  'audience.reader.failed':
    'Your server did not confirm the change. Try again: nothing is done twice.',
  'audience.reader.unit': 'sign-ins',
} as const;

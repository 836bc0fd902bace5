/** The e-mails about submissions. An `{article}` is one of the first two. */
export const notice = {
  'notice.title': '“{title}”',
  'notice.privateDraft': 'a private draft',

  'notice.subject.editors': '{name}: news in the inbox',
  'notice.submitted': '{author} has submitted {article}.',
  'notice.revised': '{author} has revised {article}.',
  'notice.withdrawn': '{author} has withdrawn {article}.',
  'notice.published': '{author} has published {article}, as it was approved.',
  'notice.footer.editors': 'The inbox is at {url}',

  'notice.subject.writer': '{name}: news about your article',
  'notice.accepted': 'The editors have accepted {article}.',
  'notice.approved': 'The editors have approved {article}. It stays private until you publish it.',
  'notice.approvedFor': 'The editors have approved {article}. You can publish it from {date}.',
  'notice.changes-requested': 'The editors have asked for changes to {article}.',
  'notice.rejected': 'The editors have not accepted {article}.',
  'notice.revoked': 'The editors have taken {article} off the site.',
  'notice.withNote': '{news} They write:\n\n{note}',
  'notice.footer.writer': 'To answer, or to stop these e-mails, sign in at {url}',

  'notice.subject.confirm': '{name}: confirm your address',
  'notice.confirm':
    '{account} has asked to hear at this address of what the editors of {name} decide. To confirm that, open this link within {hours} hours:\n\n{url}\n\nIf it was not you, do nothing, and you will get no more.',
} as const;

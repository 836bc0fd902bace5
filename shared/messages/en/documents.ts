export const documents = {
  // Mappings
  'documents.notAComponent': 'is not a component. The components are: {components}.',
  'documents.noContentType': 'There is no content type "{uid}".',
  'documents.mayNotMap': 'You may map only a content type that you may read.',
  'documents.publicationGone': 'The publication "{key}" does not exist any more.',

  'documents.pathTaken':
    'its path {path} belongs to {owner}. Give the entry another path, and publish it again.',

  // Previews. The reasons for not sending an entry follow its label.
  'documents.noEntry': '{contentType} has no entry "{documentId}".',
  'documents.noEntryInLocale':
    '{contentType} has no entry "{documentId}" in the locale "{locale}".',
  'documents.isDraft': 'is a draft. Nothing is sent until it is published.',
  'documents.isExcluded': 'is kept off the network by an editor.',
  'documents.isFiltered': 'is left out of "{publication}" by its filters or locales.',
  'documents.isPurged':
    'is of a content type that has been purged. Nothing is sent until that is resynced.',
  'documents.isHeld': 'is held. This version is sent when the hold is released.',
  'documents.isWithheld':
    'had its hold cancelled. This version is not sent until it is published again.',

  // Paths and shared URLs
  'documents.pathError': 'The path of {contentType} in "{publication}", {pattern}, {cause}',
  'documents.wrongLink':
    "Its link would be wrong, because the mapping's path {cause} An admin has to correct that.",
  'documents.hasSameUrl':
    '{label} has the same URL, {url}, as {others}. A page can prove only one document, so give each its own path.',
  'documents.sharedUrl':
    'The same URL, {url}, belongs to {entries}. A page can prove only one document, so give each its own path.',
  'documents.moreEntries': '{count} more',
  'documents.anotherEntry': 'another entry',

  // Orphans and the list of records
  'documents.repoUnreadable': 'The repo could not be read. {cause}',
  'documents.notAnAtUri': '"{text}" is not the AT-URI of a record. Nothing was removed.',
  'documents.accountUnreadable': 'The account {did} could not be read',

  // Public lookups and the well-known routes
  'documents.giveEntryOrUrl': 'Give contentType and documentId, or give url as a full web address.',
  'documents.noMedia': 'No published article shows such an image.',
  'documents.giveUrl': 'Give url as a full web address.',
  'documents.foreignAccount':
    'This Strapi’s data comes from another deployment, and may name another account. An admin has to confirm it first.',
  'documents.noPublicationAtPath': 'There is no publication at this path.',
  'documents.noPublicationWithKey': 'There is no publication with this key.',
  'documents.severalPublications':
    'Several publications share this path. Add ?publication= with one of: {keys}.',
  'documents.severalAccounts':
    'Several accounts publish here. Add ?publication= with one of: {keys}.',
  'documents.publicationNotSignedIn': 'The publication’s account has not signed in yet.',
  'documents.accountNotSignedIn': 'The account has not signed in yet.',

  // The site check
  'documents.routeOk': '{url} names the publication.',
  'documents.pageOk': '{url} names its document and the publication.',
  'documents.nothingToVerify':
    'There is nothing to verify at {url} until the account is connected.',
  'documents.noArticles': 'No article has been checked at {url}. Publish one, and check again.',
  'documents.onlyOldPaths':
    'No article has been checked at {url}. Check again once one has been sent with its new path.',
  'documents.typeUnchecked':
    'No page of {contentType} has been checked. Check again once one has been sent with its new path.',
  'documents.checkDoesNotCount':
    'The check of {url} does not count while the account that has its records is not connected.',
  'documents.localImages': 'Readers cannot reach images at {url}. Set `url` in config/server.',
  'documents.proofCached':
    '{url} is right at the source, but a cache has an old copy. Purge it. This header keeps it from happening again.',
  'documents.proofUnreachable':
    "{url} was not fetched, because {cause}. See that the site is up, and that the publication's URL is right.",
  'documents.proofRedirected':
    "{url} redirects to {to}, and a proof on another host does not count. Make that the publication's URL, or stop the redirect.",
  'documents.proofStatus': '{url} answers {status}.',
  'documents.proofDenied':
    "{url} answers {status}. Readers' apps cannot pass a login or a check for bots, so let them through.",
  'documents.proofIsHtml': "{url} answers with the site's HTML fallback page.",
  'documents.proofEmpty': '{url} answers with nothing.',
  'documents.documentTagMissing': '{url} has no link tag for its document.',
  'documents.publicationTagMissing': '{url} has no link tag for its publication.',
  'documents.documentDiffers':
    '{url} names another document: "{found}". It may be left from an earlier build, account or tool.',
  'documents.publicationDiffers':
    '{url} names another publication: "{found}". It may be left from an earlier build, account or tool.',
  'documents.documentMalformed':
    '{url} has "{found}" where the bare AT-URI of its document belongs.',
  'documents.publicationMalformed':
    '{url} has "{found}" where the bare AT-URI of its publication belongs.',
  'documents.serveRoute':
    'Have the site answer there with just this line, from a static file or by proxying {route} (the package strapi-atproto-site does this for you).',
  'documents.addTags':
    'The page needs these tags in the <head> that the server sends. Each page can get its own from {strapiUrl}/api/atproto/documents?url=… (the package strapi-atproto-site does this for you).',
  'documents.pageMissing':
    "If the site is built ahead, build it again. If the page is elsewhere, correct the mapping's path.",

  // The handle check
  'documents.isHandle': "{domain} is the account's handle.",
  'documents.handleNotPublic':
    "{domain} cannot be the account's handle, because it is not a public domain name.",
  'documents.handleUnknown': "Whether {domain} could be the account's handle is not known. {cause}",
  'documents.couldBeHandle': '{domain} names the account, so it could be its handle. {advice}',
  'documents.switchHandle': 'To switch, {steps}',
  'documents.signInByDidFirst':
    'To switch, first have Strapi sign in as {did}, since {identifier} will stop working. Then, {steps}',
  'documents.handleSteps':
    'in Bluesky open Settings, Account, Handle and "I have my own domain", enter {domain}, and verify it. Followers and records stay.',
  'documents.handleInvalid':
    "The account's handle is {domain}, but that domain {cause}, so apps show the handle as invalid. To repair it, {fix}",
  'documents.handleNotYet':
    "{domain} cannot be the account's handle yet, because it {cause}. If you want it to be, {fix}",
  'documents.namesOtherAccount': 'names another account, {did}',
  'documents.namesNoAccount': 'names no account',
  'documents.serveDid':
    'have {url} answer with just this line, and see that no DNS record _atproto.{domain} names another account.',

  // Webhooks
  'documents.webhookName': 'Give it a name of up to 255 characters.',
  'documents.webhookUrl': 'Give the whole URL, such as https://example.com/hooks/rebuild.',
  'documents.webhookCredentials': 'Take the user name and password out of the URL.',
  'documents.webhookSecret': 'Use only letters, digits and - _ . ~ + / =',
  'documents.webhookPrivate':
    'This URL leads to a private network. Use a public address, or turn on allowPrivateNetwork in config/plugins.',
  'documents.webhookExists': 'This URL has a webhook already. To replace it, remove it first.',
  'documents.webhookMayNotExtend':
    'Strapi has a webhook with this URL for other events. Ask someone who may update webhooks to add it here.',
  'documents.webhookOtherSecret':
    'Strapi has a webhook with this URL for other events, and without this secret. Leave the secret empty, or change that webhook under Settings, Webhooks.',
  'documents.webhookGone': 'This webhook has been removed. Reload the page.',
  'documents.webhookMayNotChange':
    '"{name}" has other events too, so it would be changed and not deleted. Ask someone who may update webhooks.',
} as const;

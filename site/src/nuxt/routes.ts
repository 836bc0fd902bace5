/** The site's own route from which its pages get their data, in the browser too. */
export const DATA_PATH = '/_atproto';

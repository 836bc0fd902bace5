// The app gets its data from the site's own server, so that a browser need not reach Strapi.

export const DATA_PATH = '/_atproto';

export type DataName = 'tags' | 'guest-article' | 'guest-articles' | 'writers';

export async function fetchData<Data>(name: DataName, path?: string): Promise<Data> {
  // A retry would double the wait for a slow Strapi.
  return (await $fetch<{ data: Data }>(`${DATA_PATH}/${name}`, { query: { path }, retry: 0 })).data;
}

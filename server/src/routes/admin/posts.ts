import type { RouteTable } from './route-table';

export const postRoutes: RouteTable = {
  configure: {
    'DELETE /publications/:key/unconfirmed-posts': 'posts.discardUnconfirmed',
  },
  entry: {
    'GET /entries/post': 'posts.find',
    'PUT /entries/post': 'posts.word',
    'POST /entries/post/preview': 'posts.preview',
    'POST /entries/post/send': 'posts.send',
    'POST /entries/post/attach': 'posts.attach',
    'POST /entries/post/remove': 'posts.remove',
    'GET /entries/comments': 'posts.listComments',
    'PUT /entries/comments': 'posts.hideComment',
  },
};

import { picture } from '../pictures';

export const pageAddressOf = ({ app }) =>
  `${app.url.replace('localhost', '127.0.0.1')}/api/atproto/submit/tides`;

export const dataUrl = async (colour) =>
  `data:image/jpeg;base64,${(await picture(colour)).toString('base64')}`;

export { visitPage } from '../../sandbox/submission-page';

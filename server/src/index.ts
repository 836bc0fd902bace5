import { bootstrap } from './bootstrap';
import { contentTypes } from './content-types';
import { controllers } from './controllers';
import { destroy } from './destroy';
import { register } from './register';
import { routes } from './routes';
import { services } from './services';

export type * from '../../shared/contracts/lookup';
export type * from '../../shared/contracts/sync';
export type { AtprotoConfig } from '../../shared/settings/schema';
export type { SyncService } from './services/sync';

export default { register, bootstrap, destroy, contentTypes, controllers, routes, services };

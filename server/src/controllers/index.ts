import { lookup } from './lookup';
import { status } from './status';

export const controllers = { lookup, status };

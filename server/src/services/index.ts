import { internal } from './internal';
import { sync } from './sync';

export const services = { internal, sync };

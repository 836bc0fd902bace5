import { sync } from './sync';

export const services = { sync };

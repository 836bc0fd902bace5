import { editorial } from './editorial';
import { internal } from './internal';
import { mappers } from './mappers';
import { schedule } from './schedule';
import { sync } from './sync';

export const services = { editorial, internal, mappers, schedule, sync };

import type { Context } from 'koa';
import camelCase from 'lodash/camelCase';
import groupBy from 'lodash/groupBy';
import mapValues from 'lodash/mapValues';
import omit from 'lodash/omit';
import type { z } from 'zod';
import { PERMISSIONS, type Permission } from '../../../../shared/plugin';
import { Access, type Ability } from '../../strapi/permissions';
import type { Strapi } from '../../strapi/server';
import type { Core } from '../core';
import { ConflictError, throwHttpError } from '../errors';
import type { Runtime } from '../runtime';
import { makeConditional } from './caching';
import { parseArguments } from './input';
import { visibilityFor, type EntryVisibility } from './visibility';

/** A method and a path under `/atproto`, such as `GET /status`. */
type Endpoint = `${'GET' | 'POST' | 'PUT' | 'DELETE'} /${string}`;
type Handler = (ctx: Context, runtime: Runtime) => Promise<unknown>;

export interface HttpRoute {
  type: 'admin' | 'content-api';
  endpoint: Endpoint;
  /** It has the form `controller.action`. Strapi stores the permissions of API tokens and roles by this name. */
  action: string;
  config?: object;
  handle: (ctx: Context, runtime: Runtime, strapi: Strapi) => Promise<unknown>;
}

/** One request of one admin. */
export interface AdminRequest {
  ctx: Context;
  runtime: Runtime;
  /** It has the settings as they were when the request came. */
  core: Core;
  access: Access;
  visibility: EntryVisibility;
}

/**
 * Declares a route of the admin API. With `entry` in place of a permission, the handler itself
 * checks what the admin may do to the entries in question. A second permission is one of Strapi's.
 */
export function adminRoute<Schema extends z.ZodType>(
  endpoint: Endpoint,
  permission: Permission | 'entry' | [Permission, string],
  schema: Schema,
  handle: (request: AdminRequest, input: z.output<Schema>) => unknown,
): HttpRoute {
  const [own, ...others] = Array.isArray(permission) ? permission : [permission];
  const actions = own === 'entry' ? [] : [PERMISSIONS[own], ...others];

  return {
    type: 'admin',
    endpoint,
    action: `panel.${camelCase(endpoint.replaceAll(':', ' by '))}`,
    config: {
      policies: [
        'admin::isAuthenticatedAdmin',
        { name: 'admin::hasPermissions', config: { actions } },
      ],
    },
    async handle(ctx, runtime, strapi) {
      const input = parseArguments(schema, readInput(ctx));
      const access = new Access(strapi, ctx.state.userAbility as Ability);
      const core = await runtime.current();
      const request = { ctx, runtime, core, access, visibility: visibilityFor(core, access) };
      ctx.body = (await handle(request, input)) ?? {};
      if (ctx.method !== 'GET') runtime.workers.wake();
    },
  };
}

/** Declares a route of the content API that needs no token. It may show only what is public on the network. */
export function publicRoute(endpoint: Endpoint, action: string, handle: Handler): HttpRoute {
  const conditional: Handler = async (ctx, runtime) => {
    await handle(ctx, runtime);
    if (endpoint.startsWith('GET ')) makeConditional(ctx);
  };
  return { ...apiRoute(endpoint, action, conditional), config: { auth: false } };
}

/** Declares a route of the content API, which Strapi guards as it does those of the app. */
export function apiRoute(endpoint: Endpoint, action: string, handle: Handler): HttpRoute {
  return { type: 'content-api', endpoint, action, handle };
}

/** Returns the route's parameters, together with the query or the body. */
export function readInput(ctx: Context): Record<string, unknown> {
  const hasBody = ['POST', 'PUT'].includes(ctx.method);
  const given = hasBody ? (ctx.request as { body?: object }).body : ctx.query;
  // Strapi's own catch-all route leaves a parameter called 0.
  return { ...given, ...omit(ctx.params as object, 0) };
}

/** Returns a list's query. Strapi's own lists take `pagination[page]`, so ours do too. */
export function readListQuery({ query }: Context): object {
  return { ...query, ...(query.pagination as object | undefined) };
}

/** Builds the `routes` and `controllers` of the plugin. */
export function toStrapiRoutes(all: HttpRoute[], runtimeOf: (strapi: Strapi) => Runtime) {
  const routes = mapValues(groupBy(all, 'type'), (group, type) => ({
    type,
    prefix: '/atproto',
    routes: group.map(({ endpoint, action: handler, config }) => {
      const [method, path] = endpoint.split(' ');
      return { method, path, handler, ...(config && { config }) };
    }),
  }));

  const toAction =
    (strapi: Strapi, { handle }: HttpRoute) =>
    async (ctx: Context) => {
      try {
        await handle(ctx, runtimeOf(strapi), strapi);
      } catch (error) {
        if (error instanceof ConflictError) throwHttpError(ctx, 409, error.detail);
        throw error;
      }
    };
  const controllers = mapValues(
    groupBy(all, ({ action }) => action.split('.')[0]),
    (group) =>
      ({ strapi }: { strapi: Strapi }) =>
        Object.fromEntries(
          group.map((route) => [String(route.action.split('.')[1]), toAction(strapi, route)]),
        ),
  );
  return { routes, controllers };
}

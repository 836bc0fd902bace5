// The parts of each framework that the adapters use. The frameworks need other versions of Node and
// React than the plugin does, so they are installed only in the examples, whose builds check these.

declare module 'next/cache' {
  export function unstable_cache<Load>(
    load: Load,
    key: string[],
    options: { revalidate: number | false; tags: string[] },
  ): Load;
  export function revalidatePath(path: string): void;
  export function revalidateTag(tag: string, profile: { expire: number }): void;
}

declare module 'astro' {
  interface Context {
    request: Request;
    url: URL;
    /** Astro 5 has no `cache`. */
    cache?: {
      enabled: boolean;
      options: { maxAge?: number };
      set(options: { tags: string[] } | false): void;
      invalidate(options: { tags: string[] }): Promise<void>;
    };
  }
  export type APIRoute = (context: Context) => Promise<Response>;
  export type MiddlewareHandler = (
    context: Context,
    next: () => Promise<Response>,
  ) => Promise<Response>;

  export interface AstroIntegration {
    name: string;
    hooks: {
      'astro:config:setup'(options: {
        config: { base: string; adapter?: object };
        command: string;
        updateConfig: (changes: object) => void;
        injectScript: (stage: 'page', source: string) => void;
        injectRoute: (route: { pattern: string; entrypoint: string; prerender: boolean }) => void;
        addMiddleware: (middleware: { entrypoint: string; order: 'pre' }) => void;
      }): void;
      'astro:build:done'(options: { dir: URL }): Promise<void>;
    };
  }
}

declare module 'astro:env/server' {
  export function getSecret(name: string): string | undefined;
}

declare module 'nuxt/schema' {
  interface Nitro {
    options: { static: boolean; output: { publicDir: string } };
    hooks: { hook(name: 'prerender:done', listener: () => Promise<void>): void };
  }
  export interface Nuxt {
    options: {
      _prepare: boolean;
      dev: boolean;
      app: { baseURL: string };
      build: { transpile: string[] };
      nitro: { plugins?: string[] };
      plugins: string[];
      runtimeConfig: Record<string, unknown>;
      serverHandlers: { middleware: boolean; handler: string }[];
      vue: { compilerOptions: { isCustomElement?: (tag: string) => boolean | void } };
    };
    hook(
      name: 'imports:extend',
      listener: (imports: { name: string; from: string }[]) => void,
    ): void;
    hook(name: 'nitro:init', listener: (nitro: Nitro) => void): void;
  }
  export type NuxtModule<Options> = (options: Options, nuxt: Nuxt) => void;
}

declare module 'nuxt/app' {
  export type NuxtError = Error;
  type State<Data, Failure> = { data: { value: Data }; error: { value: Failure } };
  export type AsyncData<Data, Failure> = State<Data, Failure> & Promise<State<Data, Failure>>;
}

/** Nuxt's auto-imports, both in its app and in its server. */
declare module '#imports' {
  import type { AsyncData, NuxtError } from 'nuxt/app';

  export function defineNuxtPlugin(plugin: () => Promise<void>): unknown;
  export function prerenderRoutes(paths: string[]): void;
  export function useAsyncData<Data>(
    key: string | (() => string),
    load: () => Promise<Data>,
  ): AsyncData<Data | undefined, NuxtError | undefined>;
  export function computed<Value>(get: () => Value): { value: Value };
  export function watch<Value>(
    source: { value: Value },
    listener: (next: Value, previous?: Value) => void,
    options: { immediate: boolean },
  ): void;
  export function useResponseHeader(name: string): { value?: string };
  export function useRequestEvent(): Event | undefined;
  export function useNuxtApp(): { runWithContext(work: () => void): void | Promise<void> };
  export function useRouter(): { currentRoute: { value: { path: string } } };

  type Event = { method: string; path: string; context: { atprotoTags?: string } };
  type RenderHook = (html: { head: string[] }, context: { event: Event }) => void;
  export function defineNitroPlugin(
    plugin: (app: { hooks: { hook(name: 'render:html', listener: RenderHook): void } }) => void,
  ): unknown;
  export function createError(error: {
    statusCode: number;
    message: string;
    cause: unknown;
  }): Error;
  export function defineEventHandler(handler: (event: Event) => Promise<unknown>): unknown;
  export function getRequestURL(event: Event): URL;
  export function toWebRequest(event: Event): Request;
  export function useRuntimeConfig(event: Event): { atproto: { strapiUrl: string } };
  export function useStorage(base: string): {
    getKeys(base: string): Promise<string[]>;
    removeItem(key: string): Promise<void>;
  };
}

declare module 'strapi-atproto-site/elements';

declare function $fetch<Body>(
  url: string,
  options: { query: object; retry: number },
): Promise<Body>;

interface ImportMeta {
  client: boolean;
  prerender: boolean;
}

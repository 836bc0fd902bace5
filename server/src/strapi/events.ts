import type { Core } from '@strapi/strapi';
import escape from 'lodash/escape';
import type { AtprotoEvents } from '../../../shared/contracts/events';
import { PLUGIN_ID } from '../../../shared/plugin';
import type { Strapi } from './server';

const NAMES: (keyof AtprotoEvents)[] = [
  'atproto.synced',
  'atproto.site-changed',
  'atproto.failed',
  'atproto.paused',
  'atproto.stalled',
  'atproto.recovered',
  'atproto.submission',
  'atproto.comment',
  'atproto.schedule',
];

interface Email {
  to: string[];
  subject: string;
  text: string;
}

interface EmailService {
  send(email: Email & { html: string }): Promise<void>;
}

export class Events {
  readonly webhooks: Webhooks;

  constructor(
    private readonly strapi: Strapi,
    private readonly onError: (message: string) => void,
  ) {
    this.webhooks = new Webhooks(strapi);
  }

  allowWebhooks(): void {
    const { webhooks } = this;
    for (const name of NAMES) webhooks.allowEvent(name);
  }

  /** Without an HTML part, Strapi's nodemailer provider would send the text as one, unescaped. */
  sendEmail(email: Email): Promise<void> {
    const html = escape(email.text).replaceAll('\n', '<br>\n');
    return this.strapi
      .plugin('email')
      .service<EmailService>('email')
      .send({ ...email, html });
  }

  /** This does not wait, so that no listener can slow the worker down or stop it. */
  emit<Name extends keyof AtprotoEvents>(name: Name, payload: AtprotoEvents[Name]): void {
    this.strapi.eventHub
      .emit(name, payload)
      .catch((error: unknown) => this.onError(`A listener to ${name} failed: ${String(error)}`));
  }

  /**
   * Emits, and resolves once the webhooks have answered. Left to itself, Strapi's runner would call
   * only the webhooks that this process knew at its boot, and a command could exit before it had
   * called any.
   */
  async deliver<Name extends keyof AtprotoEvents>(name: Name, payload: AtprotoEvents[Name]) {
    const { webhooks } = this;
    const enabled = (await webhooks.withEvent(name)).filter(({ isEnabled }) => isEnabled);
    webhooks.detachRunner(name);
    this.emit(name, payload);
    await Promise.all(
      enabled.map(async (webhook) => {
        const status = await webhooks.call(webhook, name, payload);
        if (status < 300) return;
        this.onError(
          `The webhook "${webhook.name}" did not take ${name} (status ${status}), so its site may be out of date. Test it under AT Protocol, Webhooks, and rebuild the site.`,
        );
      }),
    );
  }
}

export interface Webhook {
  id: string;
  name: string;
  url: string;
  headers: Record<string, string> | null;
  events: string[];
  isEnabled: boolean;
}

interface Store {
  addAllowedEvent(key: string, name: string): void;
  findWebhooks(): Promise<Webhook[]>;
  createWebhook(data: Omit<Webhook, 'id' | 'isEnabled'>): Promise<Webhook>;
  updateWebhook(id: string, data: Webhook): Promise<unknown>;
  deleteWebhook(id: string): Promise<unknown>;
}

interface Runner {
  /** It never rejects. A request that got no answer has the status 500. */
  run(webhook: Webhook, event: string, payload: object): Promise<{ statusCode: number }>;
  update(webhook: Webhook): void;
  remove(webhook: Webhook): void;
  deleteListener(event: string): void;
}

/** Manages Strapi's own webhooks, in the database's store and in the runner's copy in memory. */
export class Webhooks {
  constructor(private readonly strapi: Core.Strapi) {}

  allowEvent(name: string): void {
    this.store.addAllowedEvent(name.toUpperCase().replaceAll(/\W/g, '_'), name);
  }

  async all(): Promise<Webhook[]> {
    const webhooks = await this.store.findWebhooks();
    return webhooks.sort((one, other) => Number(one.id) - Number(other.id));
  }

  async withEvent(event: string): Promise<Webhook[]> {
    return (await this.all()).filter(({ events }) => events.includes(event));
  }

  /** The store has no unique index, so transactions take turns by locking a row of the plugin's. */
  async lock(): Promise<void> {
    await this.strapi.db
      .queryBuilder('strapi::core-store')
      .select(['id'])
      .where({ key: `plugin_${PLUGIN_ID}_storage_version` })
      .forUpdate()
      .execute();
  }

  async create(data: Omit<Webhook, 'id' | 'isEnabled'>): Promise<Webhook> {
    const webhook = await this.store.createWebhook(data);
    this.runner.update(webhook);
    return webhook;
  }

  async update(webhook: Webhook): Promise<Webhook> {
    await this.store.updateWebhook(webhook.id, webhook);
    this.runner.update(webhook);
    return webhook;
  }

  async delete(webhook: Webhook): Promise<void> {
    await this.store.deleteWebhook(webhook.id);
    this.runner.remove(webhook);
  }

  /** Keeps the runner from calling its copy of the webhooks when `event` is next emitted. */
  detachRunner(event: string): void {
    this.runner.deleteListener(event);
  }

  /** Calls the webhook, and resolves to the status of its answer. */
  async call(webhook: Webhook, event: string, payload: object): Promise<number> {
    return (await this.runner.run(webhook, event, payload)).statusCode;
  }

  /** Builds the request that Strapi's own Trigger button sends. */
  testRequest({ headers }: Webhook): { headers: Record<string, string>; body: string } {
    const event = 'trigger-test';
    return {
      headers: {
        ...this.strapi.config.get<object>('server.webhooks.defaultHeaders', {}),
        ...headers,
        'X-Strapi-Event': event,
        'Content-Type': 'application/json',
      },
      body: JSON.stringify({ event, createdAt: new Date() }),
    };
  }

  private get store(): Store {
    return this.strapi.get<Store>('webhookStore');
  }

  private get runner(): Runner {
    return this.strapi.get<Runner>('webhookRunner');
  }
}

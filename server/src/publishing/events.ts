import type { Core } from '@strapi/strapi';
import type { AtprotoEvents } from '../../../shared/contracts/events';

const NAMES: (keyof AtprotoEvents)[] = [
  'atproto.synced',
  'atproto.failed',
  'atproto.paused',
  'atproto.stalled',
  'atproto.recovered',
  'atproto.submission',
  'atproto.schedule',
];

interface WebhookStore {
  addAllowedEvent(key: string, name: string): void;
}

export class Events {
  constructor(
    private readonly strapi: Core.Strapi,
    private readonly onError: (message: string) => void,
  ) {}

  allowWebhooks(): void {
    const store = this.strapi.get<WebhookStore>('webhookStore');
    for (const name of NAMES) store.addAllowedEvent(name.toUpperCase().replace('.', '_'), name);
  }

  /** Does not wait, so that no listener can slow the writer down or stop it. */
  emit<Name extends keyof AtprotoEvents>(name: Name, payload: AtprotoEvents[Name]): void {
    this.strapi.eventHub
      .emit(name, payload)
      .catch((error: unknown) => this.onError(`A listener to ${name} failed: ${String(error)}`));
  }
}

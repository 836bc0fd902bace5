import { defineNitroPlugin } from '#imports';

/** Writes the tags that the app's plugin has found. */
export default defineNitroPlugin(({ hooks }) => {
  hooks.hook('render:html', ({ head }, { event }) => {
    if (event.context.atprotoTags) head.push(event.context.atprotoTags);
  });
});

<script setup lang="ts">
import { byline } from 'strapi-atproto-site';

// One route serves every article, because a guest chooses their own article's path.
const { path } = useRoute();
const slug = /^\/articles\/([^/]+)\/?$/.exec(path)?.[1];

const own = slug ? await useFetch('/api/articles', { query: { slug } }) : undefined;
const entry = own?.data.value?.[0];
const guest = entry ? undefined : await useGuestArticle(path);

const article = entry ?? guest?.data.value;
if (!article) throw createError(own?.error.value ?? guest?.error.value ?? { status: 404 });
const author = guest?.data.value && byline(guest.data.value.author);
useHead({ title: article.title });
</script>

<template>
  <article>
    <h1>{{ article.title }}</h1>
    <p v-if="author">
      A guest article by <NuxtLink :to="`/writers/${author.slug}`">{{ author.name }}</NuxtLink>
    </p>
    <div v-html="article.bodyHtml" />
    <atproto-recommend />
    <atproto-subscribe />
    <atproto-comments />
  </article>
</template>

<script setup lang="ts">
import { byline } from 'strapi-atproto-site';

const { data: own } = await useFetch('/api/articles');
const { data: guests } = await useGuestArticles();
const { data: writers } = await useWriters();
const masthead = (writers.value ?? []).filter(({ role }) => role).map(byline);
</script>

<template>
  <h1>Articles</h1>
  <atproto-subscribe />
  <ul>
    <li v-for="{ path, title } in [...(own ?? []), ...(guests ?? [])]" :key="title + path">
      <NuxtLink v-if="path" :to="path">{{ title }}</NuxtLink>
    </li>
  </ul>
  <h2 v-if="masthead.length > 0">Writers</h2>
  <ul>
    <li v-for="{ slug, name } in masthead" :key="slug">
      <NuxtLink :to="`/writers/${slug}`">{{ name }}</NuxtLink>
    </li>
  </ul>
</template>

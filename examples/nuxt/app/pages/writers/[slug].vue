<script setup lang="ts">
import { byline } from 'strapi-atproto-site';

const { params } = useRoute();
const { data: writers, error } = await useWriters();
const writer = writers.value?.find((item) => byline(item).slug === params.slug);
if (!writer) throw createError(error.value ?? { status: 404 });
const { name } = byline(writer);
useHead({ title: name });
</script>

<template>
  <h1>{{ name }}</h1>
  <p>
    {{ writer.role }}
    <a :href="`https://bsky.app/profile/${writer.did}`">@{{ writer.handle ?? writer.did }}</a>
  </p>
  <ul>
    <li v-for="{ uri, path, title } in writer.articles" :key="uri">
      <NuxtLink v-if="path" :to="path">{{ title }}</NuxtLink>
    </li>
  </ul>
</template>

<script setup lang="ts">
const { data: own } = await useFetch('/api/articles');
const { data: guests } = await useGuestArticles();
</script>

<template>
  <h1>Articles</h1>
  <ul>
    <li v-for="{ path, title } in [...(own ?? []), ...(guests ?? [])]" :key="title + path">
      <NuxtLink v-if="path" :to="path">{{ title }}</NuxtLink>
    </li>
  </ul>
</template>

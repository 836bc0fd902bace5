<script setup lang="ts">
useHead({ title: 'My blog', htmlAttrs: { lang: 'en' } });
</script>

<template>
  <header><NuxtLink to="/">My blog</NuxtLink></header>
  <main><NuxtPage /></main>
</template>

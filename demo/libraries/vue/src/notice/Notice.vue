<script setup lang="ts">
defineProps<{ title: string }>();
</script>

<template>
  <aside class="notice">
    <strong>{{ title }}</strong>
    <slot />
  </aside>
</template>

<style scoped lang="scss">
@use '../tokens';

.notice {
  padding: 8px 16px;
  border-inline-start: 4px solid tokens.$soil;

  strong {
    display: block;
    color: tokens.$soil;
  }
}
</style>

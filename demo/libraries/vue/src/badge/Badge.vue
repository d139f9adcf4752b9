<script setup lang="ts">
defineProps<{ count: number }>();
</script>

<template>
  <span class="badge">{{ count }}</span>
</template>

<style scoped lang="scss">
@use '../tokens';

.badge {
  padding: 2px 8px;
  border-radius: 1em;
  background: tokens.$leaf;
  color: white;
}
</style>

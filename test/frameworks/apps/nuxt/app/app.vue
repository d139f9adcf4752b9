<template>
  <h1>Title</h1>
  <p class="in-root">root</p>
  <NuxtLayout><NuxtPage /></NuxtLayout>
</template>

<style lang="scss">
@use '../styles/tokens';

$offset: 5px;

.in {
  &-root {
    color: tokens.$color;
    top: $offset;
    left: $offset;
  }
}
</style>

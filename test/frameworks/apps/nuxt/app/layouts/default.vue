<template>
  <main>
    <p class="in-layout">layout</p>
    <p class="in-scoped in-scoped-src in-component">outsider</p>
    <slot />
  </main>
</template>

<style scoped lang="scss">
@use '~~/styles/tokens';

$offset: 5px;

.in {
  &-layout {
    color: tokens.$color;
    top: $offset;
    left: $offset;
  }
}
</style>

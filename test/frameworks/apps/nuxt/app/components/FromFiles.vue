<template>
  <div>
    <p class="in-component">component</p>
    <p class="in-src">src</p>
    <p class="in-scoped-src">scoped-src</p>
    <p :class="$style['in-module-src']">module-src</p>
  </div>
</template>

<style scoped lang="scss">
// `shared` comes from `additionalData`.
$offset: 5px;

.in {
  &-component {
    color: shared.$color;
    top: $offset;
    left: $offset;
  }
}
</style>

<style lang="scss" src="./src.scss"></style>
<style scoped lang="scss" src="./scoped-src.scss"></style>
<style module lang="scss" src="./module-src.scss"></style>

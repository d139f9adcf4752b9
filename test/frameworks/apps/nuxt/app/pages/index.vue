<script setup>
import classes from '../../styles/card.module.scss';
import { mountWidget } from '../../styles/widget.js';

onMounted(mountWidget);
</script>

<template>
  <div>
    <p id="card" :class="classes.card">card</p>
    <p class="in-scoped">scoped</p>
    <p :class="$style['in-module']">module</p>
    <p class="in-indented">indented</p>
    <FromFiles />
    <NuxtLink to="/about" no-prefetch>about</NuxtLink>
  </div>
</template>

<style scoped lang="scss">
@use '../../styles/tokens';

$offset: 5px;

.in {
  &-scoped {
    color: tokens.$color;
    top: $offset;
    left: $offset;
  }
}
</style>

<style module lang="scss">
@use '../../styles/tokens';

$offset: 5px;

.in {
  &-module {
    color: tokens.$color;
    top: $offset;
    left: $offset;
  }
}
</style>

<style lang="sass">
@use '../../styles/tokens'

$offset: 5px

.in
  &-indented
    color: tokens.$color
    top: $offset
    left: $offset
</style>

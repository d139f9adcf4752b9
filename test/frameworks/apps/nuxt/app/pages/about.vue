<script setup>
import '../../styles/about.scss';
import classes from '../../styles/other.module.scss';
</script>

<template>
  <div>
    <p id="other" :class="classes.other">other</p>
    <p class="in-about">about</p>
  </div>
</template>

<style scoped lang="scss">
@use '../../styles/tokens';

$offset: 5px;

.in {
  &-about {
    color: tokens.$color;
    top: $offset;
    left: $offset;
  }
}
</style>

<script setup>
import classes from '../../styles/card.module.scss';
import { mountWidget } from '../../styles/widget.js';

onMounted(mountWidget);
</script>

<template>
  <div>
    <p id="card" :class="classes.card">card</p>
    <p id="scoped">scoped</p>
    <NuxtLink to="/about" no-prefetch>about</NuxtLink>
  </div>
</template>

<style scoped lang="scss">
#scoped {
  top: 5px;
}
</style>

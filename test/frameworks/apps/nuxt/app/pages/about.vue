<script setup>
import '../../styles/about.scss';
import classes from '../../styles/other.module.scss';
</script>

<template>
  <p id="other" :class="classes.other">other</p>
</template>

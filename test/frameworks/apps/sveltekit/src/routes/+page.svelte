<script>
  import { onMount } from 'svelte';
  import classes from '../../styles/card.module.scss';
  import { mountWidget } from '../../styles/widget.js';

  onMount(mountWidget);
</script>

<p id="card" class={classes.card}>card</p>
<p id="scoped">scoped</p>
<a href="/about">about</a>

<style>
  #scoped {
    top: 5px;
  }
</style>

<script>
  import { onMount } from 'svelte';
  import classes from '../../styles/card.module.scss';
  import { mountWidget } from '../../styles/widget.js';
  import Indented from '../Indented.svelte';

  onMount(mountWidget);
</script>

<p id="card" class={classes.card}>card</p>
<p class="in-scoped">scoped</p>
<Indented />
<a href="/about">about</a>

<style lang="scss">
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

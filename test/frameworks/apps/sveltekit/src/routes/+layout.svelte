<script>
  import '../../styles/global.scss';
  import linked from '../../styles/linked.scss?url';

  let { children } = $props();
</script>

<svelte:head><link rel="stylesheet" href={linked} /></svelte:head>

<h1>Title</h1>
<p class="in-layout">layout</p>
<p class="in-linked">linked</p>
<p class="in-scoped in-component">outsider</p>
{@render children()}

<style lang="scss">
  @use '../../styles/tokens';

  $offset: 5px;

  .in {
    &-layout {
      color: tokens.$color;
      top: $offset;
      left: $offset;
    }
  }
</style>

<script>
  import '../../styles/global.scss';

  let { children } = $props();
</script>

<h1>Title</h1>
{@render children()}

<script>
  import '../../../styles/about.scss';
  import classes from '../../../styles/other.module.scss';
</script>

<p id="other" class={classes.other}>other</p>

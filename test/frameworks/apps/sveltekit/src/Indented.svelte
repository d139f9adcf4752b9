<p class="in-component">component</p>

<style lang="sass">
@use '../styles/tokens'

$offset: 5px

.in
  &-component
    color: tokens.$color
    top: $offset
    left: $offset
</style>

<template>
  <h1>Title</h1>
  <NuxtPage />
</template>

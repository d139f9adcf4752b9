import type { DefineComponent } from 'vue';
import component from './Badge.vue';

export const Badge = component as DefineComponent<{ count: number }>;

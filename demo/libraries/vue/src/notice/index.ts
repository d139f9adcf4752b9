import type { DefineComponent } from 'vue';
import component from './Notice.vue';

export const Notice = component as DefineComponent<{ title: string }>;

import { reactRouter } from '@react-router/dev/vite';
import styleroots from 'styleroots/vite';

export default { plugins: [reactRouter(), styleroots()] };

import { createFileRoute } from '@tanstack/react-router';
import About from '../About.jsx';

export const Route = createFileRoute('/about')({ component: About });

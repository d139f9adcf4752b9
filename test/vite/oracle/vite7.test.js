import { vi } from 'vitest';
import './table.js';

vi.mock('vite', () => import('vite7'));

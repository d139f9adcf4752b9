export { Badge } from './badge';
export { Notice } from './notice';

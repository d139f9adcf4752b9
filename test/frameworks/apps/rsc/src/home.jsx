import { Card } from './card.jsx';

export default function Home() {
  return <Card />;
}

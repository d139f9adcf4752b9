import linked from '../styles/linked.scss?url';

export default function Head() {
  return <link rel="stylesheet" href={linked} />;
}

import vikeReact from 'vike-react/config';

export default { extends: [vikeReact], prefetchStaticAssets: false };

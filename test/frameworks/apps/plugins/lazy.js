import './styles/about.scss';

export const isLoaded = true;

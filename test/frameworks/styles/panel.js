import './panel.scss';

export const markup = '<h1 id="panel">panel</h1>';

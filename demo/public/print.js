import { byId } from './dom.js';
import './styles/print.scss';
import sheet from './styles/print.scss?sheet';

function showPreview() {
  sheet.media = byId('preview').checked ? 'all' : 'print';
  byId('media').textContent = sheet.media;
}

byId('preview').onchange = showPreview;
showPreview();

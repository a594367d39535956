import { defineLister } from './index.js';

export default defineLister('vdir', 'list files in detail, as ls -lb does', ['-lb']);

import { defineLister } from './index.js';

export default defineLister('dir', 'list files in columns, as ls -Cb does', ['-Cb']);

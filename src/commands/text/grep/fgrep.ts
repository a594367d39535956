import { defineGrep } from './index.js';

export default defineGrep('fgrep', 'print lines that contain strings, as grep -F does', 'fixed');

import { defineGrep } from './index.js';

export default defineGrep('egrep', 'print lines that match extended patterns, as grep -E does', 'extended');

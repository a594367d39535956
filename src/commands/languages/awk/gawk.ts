import { defineAwk } from './index.js';

export default defineAwk('gawk');

import { defineHexdump } from './index.js';

export default defineHexdump('hd', 'canonical');

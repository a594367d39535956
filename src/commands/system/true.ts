import { defineCommand } from '../define.js';

export default defineCommand({ name: 'true', summary: 'do nothing, and succeed', optionsAt: 'none', run: () => 0 });

import { defineCommand } from '../define.js';

export default defineCommand({ name: 'false', summary: 'do nothing, and fail', optionsAt: 'none', run: () => 1 });

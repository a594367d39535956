import { defineGzip } from './gzip.js';

export default defineGzip('gunzip', 'expand gzip files', { decompress: true });

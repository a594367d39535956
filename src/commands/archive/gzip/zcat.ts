import { defineGzip } from './gzip.js';

export default defineGzip('zcat', 'print the content of gzip files', { decompress: true, stdout: true });

import { md5 } from '@noble/hashes/legacy.js';
import { defineDigestCommand } from './lib/digest-command.js';

export default defineDigestCommand({ tag: 'MD5', hash: md5 });

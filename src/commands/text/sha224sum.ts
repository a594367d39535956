import { sha224 } from '@noble/hashes/sha2.js';
import { defineDigestCommand } from './lib/digest-command.js';

export default defineDigestCommand({ tag: 'SHA224', hash: sha224 });

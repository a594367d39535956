import { sha512 } from '@noble/hashes/sha2.js';
import { defineDigestCommand } from './lib/digest-command.js';

export default defineDigestCommand({ tag: 'SHA512', hash: sha512 });

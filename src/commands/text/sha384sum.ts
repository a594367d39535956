import { sha384 } from '@noble/hashes/sha2.js';
import { defineDigestCommand } from './lib/digest-command.js';

export default defineDigestCommand({ tag: 'SHA384', hash: sha384 });

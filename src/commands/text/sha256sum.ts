import { sha256 } from '@noble/hashes/sha2.js';
import { defineDigestCommand } from './lib/digest-command.js';

export default defineDigestCommand({ tag: 'SHA256', hash: sha256 });

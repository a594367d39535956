import { sha1 } from '@noble/hashes/legacy.js';
import { defineDigestCommand } from './lib/digest-command.js';

export default defineDigestCommand({ tag: 'SHA1', hash: sha1 });

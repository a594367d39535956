import { sha1 } from '@noble/hashes/legacy.js';
import { defineDigestCommand } from './digest-command.js';

export default defineDigestCommand({ tag: 'SHA1', hash: sha1 });

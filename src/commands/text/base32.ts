import { BASE32 } from './lib/radix-codec.js';
import { defineRadixCommand } from './lib/radix-command.js';

export default defineRadixCommand('base32', BASE32);

import { BASE32 } from './radix-codec.js';
import { defineRadixCommand } from './radix-command.js';

export default defineRadixCommand('base32', BASE32);

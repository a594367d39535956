import { BASE64 } from './lib/radix-codec.js';
import { defineRadixCommand } from './lib/radix-command.js';

export default defineRadixCommand('base64', BASE64);

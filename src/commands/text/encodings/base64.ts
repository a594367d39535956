import { BASE64 } from './radix-codec.js';
import { defineRadixCommand } from './radix-command.js';

export default defineRadixCommand('base64', BASE64);

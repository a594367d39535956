#!/usr/bin/env node
// What `defersh` on the PATH runs.
import { loadCore } from './compiled-core.js';

loadCore();
require('./main.cjs');

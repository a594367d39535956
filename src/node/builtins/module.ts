import { runtime } from 'builtin:runtime';

export default runtime.modules.common.Module;

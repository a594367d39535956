import { runtime } from 'builtin:runtime';

const { errno, signals } = runtime.builtin<typeof import('os')>('os').constants;

export default { ...errno, ...signals, ...runtime.builtin<typeof import('fs')>('fs').constants };

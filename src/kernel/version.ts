import { version } from '../../package.json';

export const VERSION: string = version;

/** Nothing native runs here. Scripts such as config.guess give up on a machine that they do not know, wasm32 too. */
export const MACHINE = 'x86_64';

export const KERNEL_RELEASE: string = `${VERSION}-defersh`;

/** The release of Node whose API is followed. */
export const NODE_VERSION = '20.19.0';

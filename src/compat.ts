export { ConvolverError, type ConvolverErrorCode } from './common/error.js';
export { install } from './compat/install.js';
export { WorkletConvolverNode, type WorkletConvolverOptions } from './compat/node.js';

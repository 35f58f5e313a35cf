// The part of zip.js that the page uses, as a download of its own.
export { BlobReader, BlobWriter, ZipReader } from '@zip.js/zip.js/lib/zip-core-native.js';

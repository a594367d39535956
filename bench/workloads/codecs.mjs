// Checksums, encodings and compression. Packed bytes may differ from GNU's, so what is compared is what they unpack to.
import { prose, sourceTree } from './data.mjs';

const onProse = (script, rest) => (n) => ({ script, files: { prose: prose(100_000 * n) }, ...rest });
const onTree = (script, rest) => (n) => ({ script, files: sourceTree(1000 * n), ...rest });

export const codecs = {
  md5sum: onProse('md5sum prose'),
  sha1sum: onProse('sha1sum prose'),
  sha256sum: onProse('sha256sum prose'),
  sha512sum: onProse('sha512sum prose'),
  cksum: onProse('cksum prose'),
  'sums of a tree': onTree('find tree -type f | sort | xargs sha256sum | sha256sum'),
  base64: onProse('base64 prose | base64 -d | cmp - prose && echo same'),
  'xxd, od': onProse('head -c 1000000 prose | xxd | tail -1; head -c 1000000 prose | od -An -tx1 | tail -1'),
  gzip: onProse('gzip < prose > packed', { check: 'gunzip < packed | cksum' }),
  gunzip: onProse('gunzip < packed | wc -c', { prepare: 'gzip < prose > packed' }),
  'tar cz': onTree('tar czf tree.tgz tree', { check: 'tar tzf tree.tgz | wc -l' }),
  'tar xz': onTree('tar xzf tree.tgz -C out', {
    prepare: 'tar czf tree.tgz tree',
    setup: 'rm -rf out; mkdir out',
    check: 'diff -r tree out/tree && echo same',
  }),
  'zip, unzip': onTree('zip -qr tree.zip tree && unzip -tq tree.zip', { setup: 'rm -f tree.zip' }),
};

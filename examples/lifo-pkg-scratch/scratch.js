// scratch [SCRIPT]: runs SCRIPT in a new directory, which is gone afterwards however the script ends.
// Try `scratch 'touch a b; sleep 60'`, and press Ctrl-C.
const DEMONSTRATION = 'echo hello > note.txt; ls';

module.exports = async function scratch(ctx) {
  const directory = ctx.tempDir();
  ctx.stderr.write(`scratch: working in ${directory}\n`);

  // Cleanups run newest first, so this one still sees the directory.
  const report = ({ status }) => {
    const count = ctx.vfs.readdir(directory).length;
    ctx.stderr.write(`scratch: ${status}, discarding ${count} ${count === 1 ? 'file' : 'files'}\n`);
  };
  ctx.defer(report, { label: 'say what is discarded' });

  return ctx.exec(ctx.args.join(' ') || DEMONSTRATION, { cwd: directory });
};

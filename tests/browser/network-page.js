// The page of network.test.ts.
import { Sandbox } from '../../src/sandbox/index.js';

window.runWith = async (allow, script) => {
  const sandbox = await Sandbox.create({ network: { allow } });
  return sandbox.commands.run(script).finally(() => sandbox.destroy());
};

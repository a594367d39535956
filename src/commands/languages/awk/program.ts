import { RegexError } from '../../../text/regex/index.js';
import { CommandError } from '../../failure.js';
import { findArrayParameters, walk } from './array-parameters.js';
import { newLabel } from './assembler.js';
import type { Unit } from './hoisting.js';
import { Exit, type Machine, type Routine } from './machine.js';
import { RoutineCompiler } from './statements.js';
import type { FieldUse } from './record.js';
import { type Expression, type Program, SECTIONS, type Section } from './syntax.js';
import { Fatal } from './values.js';

type Entries = Record<Section | 'main', Routine>;

function fieldUseOf({ rules, functions }: Program): FieldUse {
  let use: FieldUse = 'some';
  walk([rules, [...functions.values()]], (part) => {
    const { type, name, args } = part as unknown as Expression;
    if (type === 'assign' && args[1].type === 'field') use = 'edit';
    else if (type === 'variable' && name === 'NF' && use === 'some') use = 'count';
  });
  return use;
}

function compile(program: Program, machine: Machine): Entries {
  const functions = new Map(
    Array.from(program.functions, ([name, { parameters }]) => [
      name,
      { address: 0, frameSize: parameters.length, parameterCount: parameters.length },
    ]),
  );
  const unit: Unit = { machine, functions, arrayParameters: findArrayParameters(program) };
  const nextRecord = newLabel();

  function build(routine: Routine, fill: (compiler: RoutineCompiler) => void, parameters?: string[]): Routine {
    const compiler = new RoutineCompiler(unit, routine, nextRecord, parameters);
    try {
      fill(compiler);
    } catch (error) {
      if (!(error instanceof RegexError || error instanceof Fatal)) throw error;
      throw new CommandError(`${compiler.code.place}: error: ${error.message}`, 1);
    }
    return routine;
  }

  for (const [name, { parameters, body }] of program.functions) {
    build(functions.get(name) as Routine, (compiler) => compiler.body([body]), parameters);
  }
  const entries = {
    main: build({ address: 0, frameSize: 0 }, (compiler) => compiler.mainLoop(program.rules, fieldUseOf(program))),
  } as Entries;
  for (const section of SECTIONS) {
    entries[section] = build({ address: 0, frameSize: 0 }, (compiler) => compiler.body(program.sections[section]));
  }
  return entries;
}

/** Compiles and runs the program, and gives its exit status. */
export async function runProgram(program: Program, machine: Machine): Promise<number> {
  const { sections, rules } = program;
  const entries = compile(program, machine);
  const run = async (section: Section | 'main'): Promise<void> => {
    if (section === 'main' || sections[section].length > 0) await machine.run(entries[section], section);
  };
  const ignoreExit = (error: unknown): void => {
    if (!(error instanceof Exit)) throw error;
  };
  const readsInput = [rules, sections.END, sections.BEGINFILE, sections.ENDFILE].some(({ length }) => length > 0);
  machine.input.onFileEdge = run;
  await run('BEGIN')
    .then(() => (readsInput ? run('main') : undefined))
    .catch(ignoreExit);
  await machine.input.inPlace?.end();
  await run('END').catch(ignoreExit);
  return machine.exitStatus;
}

// The dot commands that say how results are shown.
import { Complaint } from '../host.js';
import {
  isTableMode,
  type Mode,
  MODES,
  type OutputSettings,
  RECORD_SEPARATOR,
  UNIT_SEPARATOR,
} from '../output/settings.js';
import type { Session } from '../session.js';
import { type DotCommands, integerIn, isOn, takeOptions } from './command.js';

const USUAL_WRAP = 60;
const WIDEST_COLUMN = 10_000;

/** What choosing a mode sets besides. */
const IMPLIED: Record<string, Partial<OutputSettings>> = {
  ascii: { columnSeparator: UNIT_SEPARATOR, rowSeparator: RECORD_SEPARATOR },
  column: { rowSeparator: '\n' },
  csv: { columnSeparator: ',', rowSeparator: '\r\n' },
  line: { rowSeparator: '\n' },
  list: { columnSeparator: '|', rowSeparator: '\n' },
  qbox: { mode: 'box', quotes: true },
  quote: { columnSeparator: ',', rowSeparator: '\n' },
  tabs: { mode: 'list', columnSeparator: '\t' },
};

/** An abbreviation means the first of these that it fits. */
const SPELLINGS = 'lines columns list html csv tabs insert quote ascii markdown table box json qbox'.split(' ');

const onOrOff = (isSet = false): string => (isSet ? 'on' : 'off');

function describeMode({ mode, wrap, wrapsWords, quotes }: OutputSettings): string {
  return isTableMode(mode)
    ? `${mode} --wrap ${wrap} --wordwrap ${onOrOff(wrapsWords)} --${quotes ? '' : 'no'}quote`
    : mode;
}

async function chooseMode(session: Session, args: string[]): Promise<void> {
  const { settings } = session;
  const { options, operands } = takeOptions('mode', args, ['wrap=', 'wordwrap=', 'ww', 'quote', 'noquote']);
  const [word = settings.mode, tableName = 'table', extra] = operands;
  if (extra !== undefined) throw new Complaint(`extra argument: "${extra}"`);
  if (args.length === 0) return session.print(`current output mode: ${describeMode(settings)}`);
  const name = SPELLINGS.find((spelling) => spelling.startsWith(word))?.replace(/^(line|column)s$/, '$1');
  if (!name && ['tcl', 'count', 'off'].includes(word)) throw new Complaint(`Error: mode ${word} is not supported`);
  if (!name) throw new Complaint(`Error: mode should be one of: ${MODES.join(' ')}`);
  const layout = {
    wrap: integerIn(options.get('wrap') ?? String(USUAL_WRAP)),
    wrapsWords: options.has('ww') || (await isOn(session, options.get('wordwrap') ?? 'off')),
    quotes: options.has('quote'),
  };
  Object.assign(settings, { mode: name as Mode, tableName }, layout, IMPLIED[name]);
  if (name === 'column') settings.headers ??= true;
}

function show(session: Session): Promise<void> {
  const { settings } = session;
  const shown = {
    echo: onOrOff(session.switches.echo),
    eqp: 'off',
    explain: 'auto',
    headers: onOrOff(settings.headers),
    mode: describeMode(settings),
    nullvalue: JSON.stringify(settings.nullValue),
    output: session.out.name,
    colseparator: JSON.stringify(settings.columnSeparator),
    rowseparator: JSON.stringify(settings.rowSeparator),
    stats: 'off',
    width: settings.widths.map((width) => `${width} `).join(''),
    filename: session.path,
  };
  return session.print(...Object.entries(shown).map(([name, value]) => `${name.padStart(12)}: ${value}`));
}

export const formatCommands: DotCommands = {
  mode: {
    usage: '?MODE? ?TABLE? ?--wrap N? ?--wordwrap on|off? ?--quote?',
    summary: `One of ${MODES.join(' ')}`,
    takes: [0, Infinity],
    run: chooseMode,
  },
  headers: {
    usage: 'on|off',
    summary: 'Show the names of the columns',
    takes: [1, 1],
    async run(session, [word]) {
      session.settings.headers = await isOn(session, word);
    },
  },
  nullvalue: {
    usage: 'STRING',
    summary: 'Show NULL as STRING',
    takes: [1, 1],
    run({ settings }, [text]) {
      settings.nullValue = text;
    },
  },
  separator: {
    usage: 'COL ?ROW?',
    summary: 'Change the separators, for output and for .import',
    takes: [1, 2],
    shortest: 2,
    run({ settings }, [columnSeparator, rowSeparator = settings.rowSeparator]) {
      Object.assign(settings, { columnSeparator, rowSeparator });
    },
  },
  show: { usage: '', summary: 'Show the settings', takes: [0, 0], shortest: 3, run: show },
  width: {
    usage: 'NUM1 NUM2 ...',
    summary: 'Set the widths of columns. A negative one aligns to the right',
    takes: [0, Infinity],
    run({ settings }, words) {
      const widths = words.map(integerIn);
      if (widths.some((width) => Math.abs(width) > WIDEST_COLUMN))
        throw new Complaint(`Error: the most is ${WIDEST_COLUMN}`);
      settings.widths = widths;
    },
  },
};

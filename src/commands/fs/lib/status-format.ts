// The format strings of `stat -c` and `find -printf`: printf's flags and widths around each tool's own letters.
import { byteLength } from '../../../text/bytes.js';
import { type FormatSpec, formatInteger, formatString, pad } from '../../../text/format.js';

/** A number is printed in decimal, unless it comes with the conversion to use. */
export type FieldValue = string | number | [value: number, conversion: 'o' | 'x'];
export type Field<Subject> = (subject: Subject, spec: FormatSpec) => FieldValue;

function render(spec: FormatSpec, value: FieldValue): string {
  if (typeof value === 'string') {
    const text = spec.precision === undefined ? value : formatString({ ...spec, width: undefined }, value);
    return spec.width ? pad(spec, text, byteLength(text)) : text;
  }
  const [number, conversion] = typeof value === 'number' ? [value, 'd'] : value;
  return formatInteger({ ...spec, conversion }, number);
}

/** `names` is a pattern for a field's name. `literal` is applied to the text between fields. */
export function compileStatusFormat<Subject>(
  format: string,
  names: string,
  fieldOf: (name: string, spec: FormatSpec) => Field<Subject>,
  literal: (text: string) => string,
): (subject: Subject) => string {
  const pieces: (string | ((subject: Subject) => string))[] = [];
  let end = 0;
  for (const match of format.matchAll(new RegExp(`%([-+ #0']*)(\\d*)(?:\\.(\\d*))?(${names})`, 'gs'))) {
    const [source, flags, width, precision, conversion] = match;
    pieces.push(literal(format.slice(end, match.index)));
    end = match.index + source.length;
    const spec = {
      source,
      flags,
      width: Number(width),
      precision: precision === undefined ? undefined : Number(precision),
      conversion,
    };
    const field = conversion === '%' ? () => '%' : fieldOf(conversion, spec);
    pieces.push((subject) => render(spec, field(subject, spec)));
  }
  pieces.push(literal(format.slice(end)));
  return (subject) => {
    let text = '';
    for (const piece of pieces) text += typeof piece === 'string' ? piece : piece(subject);
    return text;
  };
}

/** The value of a short decimal numeral, or -1 for any other text. Most variables in arithmetic hold one. */
export function plainDecimal(text: string): number {
  const { length } = text;
  if (length === 0 || length > 15 || (length > 1 && text.charCodeAt(0) === 48)) return -1;
  let value = 0;
  for (let index = 0; index < length; index++) {
    const digit = text.charCodeAt(index) - 48;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

const GROUPS = Array.from({ length: 1000 }, (_, value) => String(value));
const PADDED_GROUPS = GROUPS.map((digits) => digits.padStart(3, '0'));

/** `String`, for a whole number. V8 caches each string that `String` makes, which keeps a counting loop collecting. */
export function decimalText(value: number | bigint): string {
  if (typeof value !== 'number' || value < 0 || value >= 1e12) return String(value);
  if (value < 1000) return GROUPS[value];
  const thousands = Math.floor(value / 1000);
  return decimalText(thousands) + PADDED_GROUPS[value - thousands * 1000];
}

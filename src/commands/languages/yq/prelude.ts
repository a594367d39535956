// yq's operators and functions, written in jq. Many share a name with one of jq's and differ in some corner.

/** Those that give a part of their input, those that give it changed, and those that make something new. */
export type Role = 'find' | 'edit' | 'make';

const SOURCES: Record<Role, string> = {
  find: String.raw`
def select(test): select(any(test; .));
`,
  edit: String.raw`
def del(doomed): del(doomed);
def with(where; change): _update(where; change);
def map(change): [.[]? | change];
def map_values(change): _update(.[]?; change);
def filter(test): [.[]? | select(any(test; .))];
def with_entries(change): [_entries[] | change] | _from_entries;
def sort: sort;
def sort_by(key): sort_by(key);
def sort_keys(where): _update(where; if type == "object" then to_entries | sort_by(.key) | _from_entries end);
def reverse: reverse;
def unique: _groups(.) | map(.[0]);
def unique_by(key): _groups(key) | map(.[0]);
def pick($keys): . as $all | if type == "array" then [.[$keys[] | select(. < ($all | length))]] else [$keys[] | select(in($all)) | {key: ., value: $all[.]}] | _from_entries end;
def omit($keys): del(.[$keys[]]);
def explode(where): .;
`,
  make: String.raw`
def length: if type == "number" or type == "boolean" then tostring end | length;
def keys: keys_unsorted;
def has($key): if type == "object" then has($key | tostring) else has($key)? // false end;
def to_entries: values | _entries;
def from_entries: _from_entries;
def group_by(key): _groups(key);
def flatten: flatten;
def flatten($depth): flatten($depth);
def min: select(length > 0) | min;
def max: select(length > 0) | max;
def any: any;
def all: all;
def any_c(test): any(.[]; test);
def all_c(test): all(.[]; test);
def not: not;
def contains($part): contains($part);
def test($pattern): test($pattern);
def capture($pattern): capture($pattern);
def sub($pattern; $text): reduce ([match($pattern; "g")] | reverse[]) as $match (.; .[:$match.offset] + ($text | _fill($match)) + .[$match.offset + $match.length:]);
def split($separator): values | split($separator);
def join($separator): join($separator);
def upcase: _ascii | ascii_upcase;
def downcase: _ascii | ascii_downcase;
def trim: trim;
def to_string: if type == "array" or type == "object" then error("to_string takes only scalars") else tostring end;
def to_number: tonumber;
def from_json: fromjson;
def kind: {array: "seq", object: "map"}[type] // "scalar";
def tag: "!!" + ({string: "str", boolean: "bool", array: "seq", object: "map", null: "null"}[type] // (if tojson | test("^-?\\d+$") then "int" else "float" end));
def error($message): error($message);
`,
};

const OPERATORS = String.raw`
def _at($key):
  if type == "array" then .[$key | tonumber] elif type == "object" then .[$key | tostring]
  elif . == null then .[$key] else empty end;
def _assign(where; value): [value] as $values | if $values != [] then where = $values[-1] end;
def _update(where; change): where |= first(change, .);
def _add($other):
  if . == null then $other elif $other == null then .
  elif type == "array" then . + ($other | if type == "array" then . else [.] end)
  elif [type, ($other | type)] | any(. == "string") and all(. != "array" and . != "object") then "\(.)\($other)"
  else . + $other end;
def _multiply($other): if $other == null then . elif . == null or type == "array" then $other else . * $other end;
def _wildcards: "(?s)^" + (gsub("(?<c>[.+^$|(){}\\[\\]\\\\])"; "\\\(.c)") | gsub("\\*"; ".*") | gsub("\\?"; ".")) + "\\z";
def _equals($other):
  if . == $other then true
  elif any(., $other; type | IN("null", "array", "object")) then false
  elif $other | tostring | contains("*") or contains("?") then tostring | test($other | _wildcards)
  else tostring == ($other | tostring) end;
def _order($other; holds):
  if . == null or $other == null then false
  elif type != ($other | type) then error("cannot compare \(type) with \($other | type)") else holds end;
def _ascii: if any(explode[]; . > 127) then error("only ASCII text can change its case") end;
def _entries: [keys_unsorted[] as $key | {$key, value: .[$key]}];
def _from_entries: reduce .[] as $entry ({}; .[$entry.key | tostring] = $entry.value);
def _groups(key): [reduce .[] as $item ({}; .[[$item | key] | tojson] += [$item]) | .[]];
def _fill($match):
  gsub("\\$(?:\\{(?<braced>\\w+)\\}|(?<bare>\\w+|\\$))"; (.braced // .bare) as $name
    | if $name == "$" then "$" elif $name | test("^\\d+$") then ([$match] + $match.captures)[$name | tonumber].string
      else first($match.captures[] | select(.name == $name).string) end // "");
def _find(step): .[0] as $place | .[1] | path(step) as $path | [if $place then $place + $path else null end, getpath($path)];
def _edit(change): .[0] as $place | .[1] | change | [$place, .];
def _make(build): .[1] | build | [null, .];
`;

/** The functions that an expression may call, by `name/arity`. In jq each has the prefix `yq_`. */
export const FUNCTIONS = new Map<string, Role>();
for (const [role, source] of Object.entries(SOURCES)) {
  for (const [, name, parameters] of source.matchAll(/^def (\w+)(?:\((.*?)\))?:/gm))
    FUNCTIONS.set(`${name}/${parameters?.split(';').length ?? 0}`, role as Role);
}

export const PRELUDE: string = OPERATORS + Object.values(SOURCES).join('').replace(/^def /gm, 'def yq_');

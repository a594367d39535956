// The builtins that are written in jq. Each is compiled only when a program uses it.
const SOURCE = `
def first: .[0];
def last: .[-1];
def nth($position): .[$position];
def first(source): limit(1; source);
def nth($position; source):
  if $position < 0 then error("nth doesn't support negative indices") else limit(1; skip($position; source)) end;
def isempty(source): all(source; false);
def repeat(source): range(infinite) as $turn | source;
def until(done; step): if done then . else step | until(done; step) end;
def while(holds; step): select(holds) | (., (step | while(holds; step)));
def in($container): . as $key | $container | has($key);
def inside($whole): . as $part | $whole | contains($part);
def index($part): indices($part)[0];
def rindex($part): indices($part)[-1];
def map_values(change): .[] |= change;
def with_entries(change): [to_entries[] | change] | from_entries;
def walk(change):
  if type == "array" then map(walk(change)) elif type == "object" then .[] |= walk(change) end | change;
def paths: skip(1; path(..));
def paths(wanted): path(skip(1; ..) | select(wanted));
def leaf_paths: paths(scalars | true);
def pick(wanted):
  reduce (path(wanted) as $path | [$path, getpath($path)]) as [$path, $value] (null; setpath($path; $value));
def transpose: [range(map(length) | max // 0) as $column | map(.[$column])];
def combinations: def from($at): if $at == length then [] else .[$at][] as $item | [$item] + from($at + 1) end; from(0);
def combinations($size): [limit($size; repeat(.))] | combinations;
def finites: select(isfinite);
def normals: select(isnormal);
def trimstr($affix): ltrimstr($affix) | rtrimstr($affix);
def split($pattern; $flags): [splits($pattern; $flags)];
def sub($pattern; replacement; $flags): _splice([_spans($pattern; $flags) | [.[0], .[1], [.[2] | replacement]]]);
def sub($pattern; replacement): sub($pattern; replacement; null);
def gsub($pattern; replacement; $flags): sub($pattern; replacement; $flags + "g");
def gsub($pattern; replacement): sub($pattern; replacement; "g");
def todateiso8601: strftime("%Y-%m-%dT%H:%M:%SZ");
def todate: todateiso8601;
def fromdateiso8601: strptime("%Y-%m-%dT%H:%M:%SZ") | mktime;
def fromdate: fromdateiso8601;
def debug(message): [message | debug] as $shown | .;
def halt_error: halt_error(5);
def tostream: _events([]);
def _events($path):
  [iterables | keys_unsorted[]] as $keys
  | if $keys == [] then [$path, .] else ($keys[] as $key | .[$key] | _events($path + [$key])), [$path + $keys[-1:]] end;
def fromstream(events):
  foreach events as $event ({};
    if .whole then {} end
    | if $event | has(1) then setpath(["value"] + $event[0]; $event[1]) end
    | .whole = (($event[0] | length) + ($event | length) == 2);
    select(.whole).value);
def truncate_stream(events): . as $depth | null | events | select(.[0] | length > $depth) | .[0] |= .[$depth:];
def IN(candidates): . as $wanted | any(candidates; . == $wanted);
def IN(source; candidates): any(source == candidates; .);
def INDEX(rows; key): reduce rows as $row ({}; .[$row | key | tostring] = $row);
def INDEX(key): INDEX(.[]; key);
def JOIN($table; rows; key): rows | [., $table[key]];
def JOIN($table; rows; key; combine): JOIN($table; rows; key) | combine;
def JOIN($table; key): [JOIN($table; .[]; key)];
`;

export const PRELUDE: ReadonlyMap<string, string> = new Map(
  Array.from(SOURCE.matchAll(/^def (\w+)(?:\((.*?)\))?:.*(?:\n .*)*/gm), ([line, name, parameters]) => [
    `${name}/${parameters?.split(';').length ?? 0}`,
    line,
  ]),
);

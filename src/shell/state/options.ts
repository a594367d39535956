const words = (text: string): string[] => text.trim().split(/\s+/);

/** The letters of `set`, in the order that `$-` shows them. */
export const OPTION_LETTERS: Readonly<Record<string, SetOption>> = {
  a: 'allexport',
  b: 'notify',
  e: 'errexit',
  f: 'noglob',
  h: 'hashall',
  k: 'keyword',
  m: 'monitor',
  n: 'noexec',
  p: 'privileged',
  t: 'onecmd',
  u: 'nounset',
  v: 'verbose',
  x: 'xtrace',
  B: 'braceexpand',
  C: 'noclobber',
  E: 'errtrace',
  H: 'histexpand',
  P: 'physical',
  T: 'functrace',
};

/** A class, since copies of copies of a plain object each get a new shape in the engine, and reading an option slows down. */
export class SetOptions {
  allexport = false;
  braceexpand = true;
  emacs = false;
  errexit = false;
  errtrace = false;
  functrace = false;
  hashall = true;
  histexpand = false;
  history = false;
  ignoreeof = false;
  'interactive-comments' = true;
  keyword = false;
  monitor = false;
  noclobber = false;
  noexec = false;
  noglob = false;
  nolog = false;
  notify = false;
  nounset = false;
  onecmd = false;
  physical = false;
  pipefail = false;
  posix = false;
  privileged = false;
  verbose = false;
  vi = false;
  xtrace = false;
}

export type SetOption = keyof SetOptions;
const SET_DEFAULTS = new SetOptions();
export const SET_OPTIONS = Object.keys(SET_DEFAULTS) as SetOption[];

export function isSetOption(name: string): name is SetOption {
  return Object.hasOwn(SET_DEFAULTS, name);
}

/** The options of `shopt` that are on at first. */
export const DEFAULT_SHOPTS: ReadonlySet<string> = new Set(
  words(`checkwinsize cmdhist complete_fullquote extquote force_fignore globasciiranges globskipdots hostcomplete
    interactive_comments patsub_replacement progcomp promptvars sourcepath`),
);

export const SHOPTS: readonly string[] = [
  ...DEFAULT_SHOPTS,
  ...words(`assoc_expand_once autocd cdable_vars cdspell checkhash checkjobs compat31 compat32 compat40 compat41
    compat42 compat43 compat44 direxpand dirspell dotglob execfail expand_aliases extdebug extglob failglob globstar
    gnu_errfmt histappend histreedit histverify huponexit inherit_errexit lastpipe lithist localvar_inherit
    localvar_unset login_shell mailwarn no_empty_cmd_completion nocaseglob nocasematch noexpand_translation nullglob
    progcomp_alias restricted_shell shift_verbose varredir_close xpg_echo`),
].sort();

"""Runs as Python starts, and mends what its WASI build would otherwise get silently wrong."""
import os
import sys

_requests = os.environ.pop("DEFERSH_REQUESTS")
_modules, _separator, _user_path = os.environ.pop("PYTHONPATH").partition(":")
if _separator:
    os.environ["PYTHONPATH"] = _user_path
sys.path.remove(_modules)


def ask(*words):
    """Makes a request of syscalls.ts."""
    with open(_requests, "r+b", buffering=0) as file:
        file.write(b"".join(os.fsencode(word) + b"\0" for word in words))
        return os.fsdecode(file.readall())


def _replaces(name):
    """Puts a function in the place of os.NAME, which it is given as its first argument."""
    from _functools import partial

    def install(function):
        original = getattr(os, name, None)
        replacement = partial(function, original)
        replacement.__name__, replacement.__doc__ = name, original.__doc__
        for abilities in os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks:
            if original in abilities and name in ("stat", "lstat", "fstat", "open", "mkdir"):
                abilities.add(replacement)
        setattr(os, name, replacement)

    return install


def _stat(original, *args, **options):
    found = original(*args, **options)
    (kind, *fields), times = found.__reduce__()[1]
    return os.stat_result((kind | found.st_ctime_ns % 10000, *fields), times)


for _name in "stat", "lstat", "fstat":
    _replaces(_name)(_stat)


@_replaces("chmod")
def _chmod(_, path, mode, *, dir_fd=None, follow_symlinks=True):
    if dir_fd is not None or not follow_symlinks or isinstance(path, int):
        raise NotImplementedError("chmod: only a path and a mode are available on this platform")
    # shutil.copytree takes its modes from directory entries, which have none.
    if mode == 0 and (caller := sys._getframe(1)).f_globals.get("__name__") == "shutil":
        mode = os.stat(caller.f_locals["src"]).st_mode
    try:
        ask("chmod", path, str(mode))
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def _narrow(path, mode):
    """WASI makes everything with the umask's mode, so this takes away what the caller did not ask for."""
    given = os.stat(path).st_mode & 0o7777
    if given & 0o777 & ~mode:
        try:
            os.chmod(path, given & (mode | 0o7000))
        except OSError:
            pass  # Some mounts keep no modes.


@_replaces("open")
def _open(original, path, flags, mode=0o777, *, dir_fd=None):
    is_new = flags & os.O_CREAT and dir_fd is None and not os.path.exists(path)
    # Elsewhere O_RDONLY is 0, so programs leave it out.
    descriptor = original(path, flags if flags & os.O_RDWR else flags | os.O_RDONLY, mode, dir_fd=dir_fd)
    if is_new:
        _narrow(path, mode)
    return descriptor


@_replaces("mkdir")
def _mkdir(original, path, mode=0o777, *, dir_fd=None):
    original(path, mode, dir_fd=dir_fd)
    if dir_fd is None and ~mode & 0o777:
        _narrow(path, mode)


@_replaces("access")
def _access(original, path, mode, **options):
    # This build's R_OK, W_OK and X_OK need not be the kernel's 4, 2 and 1.
    bits = sum(bit for flag, bit in ((os.R_OK, 4), (os.W_OK, 2), (os.X_OK, 1)) if mode & flag)
    return original(path, os.F_OK, **options) and (not bits or bool(ask("access", path, str(bits))))


@_replaces("chdir")
def _chdir(original, path):
    original(path)
    # libc only joins the names, and getcwd would give /a/b/..
    original(os.path.realpath(os.getcwd()))


@_replaces("get_terminal_size")
def _get_terminal_size(_, fd=1):
    return os.terminal_size(map(int, ask("terminal-size", str(fd)).split()))


def _make_script_directory_absolute(frame, _event, _argument):
    """Python adds it to sys.path only after this module has run, so this waits for the program's first frame."""
    module, script = frame.f_globals.get("__name__"), sys.argv[0]
    if module not in ("__main__", "runpy"):
        return
    sys.settrace(None)
    if not sys.flags.safe_path and script not in ("", "-", "-c"):
        # runpy starts a module, a directory or a zip file.
        sys.path[0] = os.path.realpath(sys.path[0]) if module == "runpy" else os.path.dirname(os.path.realpath(script))


def _start_prompt():
    if ask("has-prompt"):
        import zipimport

        names = {"__name__": "defersh_prompt"}
        exec(zipimport.zipimporter(_modules).get_code("defersh_prompt"), names)
        names["interact"](ask)


sys.__interactivehook__ = _start_prompt
sys.settrace(_make_script_directory_absolute)

# This module stands in front of any of the user's own.
_own = sys.modules.pop(__name__)
try:
    if _user_path:
        import sitecustomize
except ModuleNotFoundError as _error:
    if _error.name != __name__:
        raise
finally:
    sys.modules.setdefault(__name__, _own)

"""Python's prompt on the shell's line editor. The build has no readline, and its own loop cannot be sent Ctrl-C."""
import builtins
import code
import sys
import time

POLL_SECONDS = 0.05
# One that no debugger or profiler claims.
MONITORING_ID = 4


class Keyboard:
    def __init__(self, ask):
        self.ask = ask
        self.pasted = []

    def input(self, prompt=""):
        if self.pasted:
            return self.pasted.pop(0)
        sys.stdout.flush()
        sys.stderr.flush()
        ending, _, text = self.ask("read-line", str(prompt)).partition(" ")
        if ending == "interrupted":
            raise KeyboardInterrupt
        if ending == "ended":
            raise EOFError
        line, *self.pasted = text.split("\n")
        return line


def watch_for_interrupts(ask):
    """Nothing can signal Python, so its loops and sleeps ask now and then whether Ctrl-C was pressed."""
    clock, plain_sleep = time.monotonic, time.sleep
    due = 0

    def poll(*_):
        nonlocal due
        if clock() > due:
            due = clock() + POLL_SECONDS
            if ask("take-interrupt"):
                raise KeyboardInterrupt

    def sleep(seconds):
        end = clock() + seconds
        plain_sleep(min(seconds, POLL_SECONDS))
        while (left := end - clock()) > 0:
            plain_sleep(min(left, POLL_SECONDS))

    time.sleep = sleep
    monitoring = sys.monitoring
    monitoring.use_tool_id(MONITORING_ID, "Ctrl-C")
    monitoring.register_callback(MONITORING_ID, monitoring.events.JUMP, poll)
    monitoring.set_events(MONITORING_ID, monitoring.events.JUMP)


class QuietExit:
    """Stands in for stderr to drop one line: Python reports an exit from the hook that runs this prompt as a failure."""

    def __init__(self):
        self.stderr = sys.stderr

    def write(self, _complaint):
        sys.stderr = self.stderr


def interact(ask):
    try:
        run_lines(ask)
    except SystemExit:
        sys.stderr = QuietExit()
        raise


def run_lines(ask):
    watch_for_interrupts(ask)
    keyboard = Keyboard(ask)
    console = code.InteractiveConsole(vars(sys.modules["__main__"]), "<stdin>")
    sys.ps1, sys.ps2 = getattr(sys, "ps1", ">>> "), getattr(sys, "ps2", "... ")
    plain_input = builtins.input
    builtins.input = lambda prompt="": (keyboard.input if sys.stdin is sys.__stdin__ else plain_input)(prompt)
    is_unfinished = False
    while True:
        try:
            is_unfinished = console.push(keyboard.input(sys.ps2 if is_unfinished else sys.ps1))
        except KeyboardInterrupt:
            console.write("KeyboardInterrupt\n")
            console.resetbuffer()
            is_unfinished = False
        except EOFError:
            # Python's own loop would start next.
            sys.exit()

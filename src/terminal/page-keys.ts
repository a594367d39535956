import type { Terminal } from '@xterm/xterm';

const onApple = (): boolean => /Mac|iPhone|iPad/.test(navigator.userAgent);

/** Leaves to the browser the keys that people expect it to have: copy, paste, and a way out by keyboard. */
export function sharePageKeys(terminal: Terminal): void {
  terminal.attachCustomKeyEventHandler((event) => {
    if (event.key === 'Tab' && event.shiftKey) return false;
    if (event.type !== 'keydown' || !event.ctrlKey || event.altKey || onApple()) return true;
    const key = event.key.toLowerCase();
    // Full-screen commands have their own use for Ctrl-V.
    if (key === 'v') return !event.shiftKey && terminal.buffer.active.type === 'alternate';
    if (key !== 'c' || !terminal.hasSelection()) return true;
    event.preventDefault();
    // Unlike navigator.clipboard, this works on a page that is served over plain HTTP.
    terminal.element?.ownerDocument.execCommand('copy');
    terminal.clearSelection();
    return false;
  });
}

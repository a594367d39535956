// A browser reads the blob some time after the click, and gives no sign of when it has.
const KEEP_MS = 60_000;

/** Hands bytes to the browser's downloads. */
export function saveAs(name: string, bytes: Uint8Array): void {
  const href = URL.createObjectURL(new Blob([bytes as Uint8Array<ArrayBuffer>], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
}
